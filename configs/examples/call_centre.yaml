# How many agents does a call centre need? A sweep over staffing.
seed: 7
model:
  kind: queue
  time_unit: min
  arrival_rate: 240/h
  service: {dist: lognormal, mean: 5, sd: 4}
  servers: 22
  waiting_room: 15                # callers beyond these get a busy tone
estimate:
  measures: [wait, prob(wait > 20 s), utilization]
  precision: 2%
sweep:
  model.servers: [21, 22, 24, 26]
