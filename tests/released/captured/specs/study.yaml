title: Controls for a run of fixed length
reruns: 6

studies:
  queue:
    kind: fixed_length
    model:
      kind: queue
      interarrival: {dist: exponential, rate: 0.5}
      service: {dist: exponential, mean: 1}
    cases:
      rho:
        0.5: {}
        0.8: {model.interarrival.rate: 0.8}
    customers: 500
    replications: 10
    control: 2

tables:
  estimates:
    title: The mean wait in an M/M/1 queue, and the coverage of its 90% intervals
    note: The external control is the sum of the service times less the sum of the gaps between arrivals.
    studies: [queue]
    rows: [rho, estimator]
    columns: [true_mean, mean, sd_ratio_pct, coverage_pct]
