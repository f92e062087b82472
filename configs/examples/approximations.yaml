# Crane and Iglehart's four ways to regenerate around a wait that never recurs exactly: bias and coverage.
title: Approximate regeneration in an M/M/1 queue
reruns: 2

studies:
  queue:
    kind: approximations
    model:
      kind: queue
      interarrival: {dist: exponential, rate: 1}
      service: {dist: exponential, rate: 1.25}
    customers: 100000
    runs: 50
    methods: [classical, complete, partial, partial_fed_back, approximate, lower_bound, upper_bound, bounding]
    centre: 3.2
    epsilon: [3, 1, 0.5]
    delta: [1, 0.5, 0.1]

tables:
  estimates:
    title: Estimates of a mean wait of 3.2, and the runs' own 90% intervals
    studies: [queue]
    rows: [method, epsilon, delta]
    columns: [mean, cycles_per_customer, run_half_width, coverage_pct]
  bounds:
    title: Stochastic bounding, from the lower limit of one bound to the upper limit of the other
    studies: [queue]
    where: {method: bounding}
    rows: [epsilon]
    columns: [run_lower, run_upper]
