# One server at 90% load: the mean wait and its tail, to within 1%.
seed: 7
model:
  kind: queue
  interarrival: {dist: exponential, rate: 0.9}
  service: {dist: lognormal, mean: 1, sd: 0.5}
estimate:
  measures: [wait, utilization, p90(wait), prob(wait > 5)]
  precision: 1%
