# How many agents answer 80% of calls in 20 seconds, when callers hang up?
seed: 7
model:
  kind: queue
  time_unit: min
  arrival_rate: 240/h
  service: {dist: lognormal, mean: 5 min, sd: 4 min}
  patience: {dist: exponential, mean: 3 min}
  servers: 20                     # just enough for the work, if nobody hung up
estimate:
  measures: [service_level(20 s), abandonment, wait, utilization]   # a caller who hangs up is a miss
  precision: 2%
sweep:
  model.servers: [20, 22, 23, 24]
