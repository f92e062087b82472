# One fast server or two slow ones? Both designs meet the same customers.
seed: 7
model:
  kind: queue
  interarrival: {dist: exponential, rate: 0.8}
  service: {dist: exponential, mean: 1}
estimate:
  measures: [wait, sojourn]
  precision: 1%
compare:
  one_fast: {}
  two_slow: {model.servers: 2, model.service.mean: 2}
