# Which balancer gives eight workers the best p99, with timeouts and retries?
seed: 7
model:
  kind: network
  time_unit: ms
  arrivals: {to: workers, arrival_rate: 300/s}
  stations:
    workers:
      copies: 8
      service: {dist: lognormal, mean: 20 ms, sd: 20 ms}
      patience: {dist: deterministic, value: 0.1 s}   # a request that has queued this long times out
      on_abandon: backoff
    backoff:                                          # and is sent again after a pause
      servers: infinite
      service: {dist: uniform, low: 25 ms, high: 75 ms}
      next: workers
estimate:
  measures: [p99(sojourn), sojourn]
  precision: 5%
compare:
  random: {}
  round_robin: {model.stations.workers.dispatch: round_robin}
  best_of_2: {model.stations.workers.dispatch: best_of_2}
  shortest_queue: {model.stations.workers.dispatch: shortest_queue}
