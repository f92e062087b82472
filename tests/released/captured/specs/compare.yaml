seed: 7
model:
  kind: queue
  interarrival: {dist: exponential, rate: 0.5}
  service: {dist: exponential, mean: 1}
estimate: {measures: [wait], observations: 200_000}
compare:
  current: {}
  faster: {model.service.mean: 0.8}
