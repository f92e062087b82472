# Kim, state transformations for regenerative sampling: trapping intervals against the classical method.
#
# To run these experiments on a system of your own, copy this file, change a model, and delete the
# `published` line: the printed numbers hold only for the models below.
title: Kim, state transformations for regenerative sampling
published: kim
seed: 1
reruns: 20

studies:
  single_server:
    kind: approximations
    model:
      kind: queue
      interarrival: {dist: exponential, rate: 1}
      service: {dist: exponential, rate: 1.25}
    customers: [1000, 10000, 50000, 100000]
    runs: 100
    methods: [classical, partial]
    centre: 3.2
    epsilon: [3, 1, 0.5]
    confidence: 0.9

tables:
  1:
    title: 90% interval for the mean wait in an M/M/1 queue, from 100 runs
    note: half_width is 1.645 standard deviations of one run's estimate. The true mean is 3.2.
    studies: [single_server]
    rows: [customers]
    across: [method, epsilon]
    columns: [[mean, half_width]]
  2:
    title: Percentage of the 100 runs whose own 90% interval covers the true mean
    studies: [single_server]
    rows: [customers]
    across: [method, epsilon]
    columns: [coverage_pct]
