# How many agents does a call centre need? A sweep over staffing, with times in minutes.
seed: 7
model:
  kind: queue
  interarrival: {dist: exponential, rate: 4}
  service: {dist: lognormal, mean: 5, sd: 4}
  servers: 22
  waiting_room: 15                # callers beyond these get a busy tone
estimate:
  measures: [wait, prob(wait > 1/3), utilization]   # 1/3 minute is the usual 20-second target
  precision: 2%
sweep:
  model.servers: [21, 22, 24, 26]
