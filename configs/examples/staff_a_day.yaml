# How many agents in each half hour, so that every half hour answers 80% of its calls in 20 seconds?
seed: 7
model:
  kind: queue
  time_unit: min
  period: 24 h
  arrival_rate: {0 h: 15/h, 6 h: 60/h, 8 h: 180/h, 10 h: 240/h, 12 h: 150/h, 14 h: 200/h, 17 h: 90/h, 20 h: 30/h}
  service: {dist: lognormal, mean: 6 min, sd: 5 min}
  patience: {dist: exponential, mean: 4 min}
optimize:
  staff: {every: 30 min}
  subject_to: [service_level(20 s) >= 80%]
estimate:
  measures: [abandonment, utilization]
