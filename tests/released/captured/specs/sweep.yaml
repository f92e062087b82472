seed: 7
model:
  kind: queue
  interarrival: {dist: exponential, rate: 0.5}
  service: {dist: exponential, mean: 1}
estimate: {measures: [wait, utilization], observations: 200_000}
sweep:
  model.servers: [1, 2]
