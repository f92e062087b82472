# How many agents and lines should a call centre pay for? The cheapest of 93 designs that answers in time.
seed: 7
model:
  kind: queue
  time_unit: min
  arrival_rate: 240/h
  service: {dist: lognormal, mean: 5 min, sd: 4 min}
  patience: {dist: exponential, mean: 4 min}
optimize:
  vary:
    model.servers: {from: 10, to: 40}
    model.waiting_room: [2, 10, 30]     # callers beyond these get a busy tone
  # An hour's cost: 25 for an agent, 1 for a line, and 10 for each of the 240 callers that is not served.
  minimize: 25 * model.servers + model.waiting_room + 2400 * abandonment + 2400 * loss
  subject_to: [service_level(20 s) >= 80%]
estimate:
  measures: [utilization]
