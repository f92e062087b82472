# The tail latency of a server with four workers, in milliseconds. One request in twenty misses the cache.
seed: 7
model:
  kind: queue
  interarrival: {dist: exponential, rate: 0.3}
  service: {dist: hyperexponential, means: [5, 100], probabilities: [0.95, 0.05]}
  servers: 4
estimate:
  measures: [sojourn, p50(sojourn), p99(sojourn), prob(sojourn > 100)]
  precision: 3%
