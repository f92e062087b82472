# Does a line that breaks down gain more from a second operator or a larger buffer?
seed: 7
model:
  kind: network
  time_unit: min
  arrivals: {to: load, saturated: true}             # there is always raw stock
  pools: {operator: 1}
  stations:
    load: {service: {dist: uniform, low: 1, high: 3}, uses: operator, next: mill}
    mill:
      service: {dist: normal, mean: 4, sd: 30 s}
      breakdowns: {up: {dist: exponential, mean: 2 h}, repair: {dist: lognormal, mean: 20, sd: 10}}
      waiting_room: 1
      when_full: block
      next: pack
    pack: {service: {dist: gamma, shape: 3, mean: 2.2}, uses: operator, waiting_room: 1, when_full: block}
estimate:
  measures: [throughput, mill.utilization]
  precision: 2%
compare:
  today: {}
  two_operators: {model.pools.operator: 2}
  larger_buffers: {model.stations.mill.waiting_room: 5, model.stations.pack.waiting_room: 5}
