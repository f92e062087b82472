seed: 7
model:
  kind: queue
  interarrival: {dist: exponential, rate: 0.5}
  service: {dist: exponential, mean: 1}
estimate: {measures: [wait], controls: none, observations: 2_200_000}
