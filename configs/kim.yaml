# Kim, state transformations for regenerative sampling: trapping intervals against the classical method.
#
# To run these experiments on a system of your own, copy this file, change a model, and delete the
# `published` line: the printed numbers hold only for the models below.
title: Kim, state transformations for regenerative sampling
introduction: >-
  Where a system seldom empties, any value within $ε$ of a chosen level is recorded as that level, and starts
  a cycle. Look for the bias that a wide trap brings ($ε = 3$ in Table 1), and for single-run intervals in the
  job shop that cover far less often than 95%.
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
  job_shop:
    kind: network_trapping
    model:
      kind: network
      arrivals: {interarrival: {dist: exponential, mean: 9.6}}
      stations:
        casting: {servers: 14}
        lathes: {servers: 5}
        planers: {servers: 4}
        drills: {servers: 8}
        shapers: {servers: 16}
        polishers: {servers: 4}
      classes:
        1:
          share: 0.24
          route:
            - {station: casting, service: {dist: exponential, mean: 125}}
            - {station: planers, service: {dist: exponential, mean: 35}}
            - {station: lathes, service: {dist: exponential, mean: 20}}
            - {station: polishers, service: {dist: exponential, mean: 60}}
        2:
          share: 0.44
          route:
            - {station: shapers, service: {dist: exponential, mean: 105}}
            - {station: drills, service: {dist: exponential, mean: 90}}
            - {station: lathes, service: {dist: exponential, mean: 65}}
        3:
          share: 0.32
          route:
            - {station: casting, service: {dist: exponential, mean: 235}}
            - {station: shapers, service: {dist: exponential, mean: 250}}
            - {station: drills, service: {dist: exponential, mean: 50}}
            - {station: planers, service: {dist: exponential, mean: 30}}
            - {station: polishers, service: {dist: exponential, mean: 25}}
    lengths: [10000, 50000, 100000]
    runs: 100
    centre: 405
    epsilon: [5, 10, 15]
    # The paper states neither the batch size nor the level. These two fit its half-widths.
    batch_means: {length: 70000, size: 20, truncation: [0, 10000]}
    confidence: 0.95
    warm_up: 10000
    trace: {sojourn: 1, planers.utilization: 2}

# What the tables call each label, value and statistic. Formulas go between dollars.
names:
  epsilon: $ε$
  customers=1000: 1,000
  method=classical: classical
  method=partial: partial discretization
  method=batch_means: Batch means
  method=trapping: Trapping
  length: run length
  truncation: minutes dropped
  station: machines
  class: job type
  mean: mean time
  lower: lower limit
  upper: upper limit
  half_width: half-width
  measure=sojourn: time in the shop
  measure=planers.utilization: utilization of the planers

tables:
  1:
    title: 90% interval for the mean wait in an M/M/1 queue, from 100 runs
    note: >-
      A half-width is 1.645 standard deviations of one run's estimate. The true mean is 3.2, and partial
      discretization traps a wait within $ε$ of it.
    studies: [single_server]
    rows: [customers]
    across: [method, epsilon]
    columns: [[mean, half_width]]
    names: {mean: mean wait}
  2:
    title: Percentage of the 100 runs whose own 90% interval covers the true mean
    note: The M/M/1 queue has a mean wait of 3.2, and partial discretization traps a wait within $ε$ of it.
    studies: [single_server]
    rows: [customers]
    across: [method, epsilon]
    columns: [coverage_pct]
  3:
    title: The job shop's groups of machines
    studies: [job_shop]
    inputs: true
    rows: [station]
    columns: [servers]
    names: {servers: number}
  4:
    title: The three types of job, with their routes and mean operation times in minutes
    studies: [job_shop]
    inputs: true
    where: {station: [casting, lathes, planers, drills, shapers, polishers]}
    rows: [class, step, station]
    columns: [share, mean]
    names: {share: share of jobs}
  5:
    title: 95% interval for the mean time in the job shop, by batch means from one run of 70,000 minutes
    studies: [job_shop]
    where: {method: batch_means}
    rows: [truncation]
    columns: [mean, lower, upper, half_width]
  6:
    title: 95% interval by trapping, from one run of 10,000 minutes
    note: &trap Times are minutes in the job shop. One within $ε$ of 405 is trapped, and starts a cycle.
    studies: [job_shop]
    where: {method: trapping, runs: one, length: 10000}
    rows: [length, epsilon]
    columns: [mean, lower, upper, half_width, cycles]
    show: {rows: epsilon}
  7:
    title: 95% interval by trapping, from one run of 50,000 minutes
    note: *trap
    studies: [job_shop]
    where: {method: trapping, runs: one, length: 50000}
    rows: [length, epsilon]
    columns: [mean, lower, upper, half_width, cycles]
    show: {rows: epsilon}
  8:
    title: 95% interval by trapping, from one run of 100,000 minutes
    note: *trap
    studies: [job_shop]
    where: {method: trapping, runs: one, length: 100000}
    rows: [length, epsilon]
    columns: [mean, lower, upper, half_width, cycles]
    show: {rows: epsilon}
  9:
    title: 95% interval from the plain averages of 100 runs
    note: Times are minutes in the job shop.
    studies: [job_shop]
    where: {method: average}
    rows: [length]
    columns: [lower, upper, half_width]
  10:
    title: 95% interval from the trapping estimates of 100 runs of 10,000 minutes
    note: *trap
    studies: [job_shop]
    where: {method: trapping, runs: all, length: 10000}
    rows: [length, epsilon]
    columns: [mean, lower, upper, half_width]
    show: {rows: epsilon}
  11:
    title: 95% interval from the trapping estimates of 100 runs of 50,000 minutes
    note: *trap
    studies: [job_shop]
    where: {method: trapping, runs: all, length: 50000}
    rows: [length, epsilon]
    columns: [mean, lower, upper, half_width]
    show: {rows: epsilon}
  12:
    title: 95% interval from the trapping estimates of 100 runs of 100,000 minutes
    note: *trap
    studies: [job_shop]
    where: {method: trapping, runs: all, length: 100000}
    rows: [length, epsilon]
    columns: [mean, lower, upper, half_width]
    show: {rows: epsilon}
  coverage:
    title: Percentage of the single-run 95% intervals of Tables 5 to 8 that cover the steady-state mean
    note: The steady-state mean is taken to be the long-run mean of the jobs that leave after 10,000 minutes.
    studies: [job_shop]
    rows: [method, length, epsilon, truncation]
    columns: [coverage_pct, long_run_mean]
    show: {groups: method}
    names: {long_run_mean: long-run mean}
