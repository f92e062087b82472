# Iglehart and Lewis (1978), Regenerative Simulation with Internal Controls: Tables 1-3.
#
# To run these experiments on a system of your own, copy this file, change a model and its labels, and
# delete the `published` line: the printed numbers hold only for the models below.
title: Iglehart and Lewis (1978), Regenerative Simulation with Internal Controls
published: iglehart_lewis
seed: 1
reruns: 20

studies:
  # The paper's two blocks at one load are the same runs in other units of time, so they are here too.
  half_load:
    kind: queue_controls
    labels: {rho: 0.5}
    model:
      kind: queue
      interarrival: {dist: exponential, rate: 0.05}
      service: {dist: exponential, rate: 0.1}
    time_scales: {mu: {0.1: 1, 10: 1/100}}
    controls: [2]
    cycles: 2000
    replications: 250

  heavy_load:
    kind: queue_controls
    labels: {rho: 0.99}
    model:
      kind: queue
      interarrival: {dist: exponential, rate: 9.9}
      service: {dist: exponential, rate: 10}
    time_scales: {mu: {10: 1, 0.1: 100}}
    controls: [2]
    cycles: 2000
    replications: 100
    unstable: [bottom]

  random_walk:
    kind: chain_control_theory
    model:
      kind: chain
      states: [0, 1, 2, 3, 4]
      transitions:
        - [1/2, 1/2, 0, 0, 0]
        - [1/4, 1/2, 1/4, 0, 0]
        - [0, 1/4, 1/2, 1/4, 0]
        - [0, 0, 1/4, 1/2, 1/4]
        - [0, 0, 0, 1/2, 1/2]
    guesses: [1.5, 2]
    steps: [1, 2, 4]

  inventory:
    kind: chain_control_theory
    model:
      kind: chain
      states: [6, 7, 8, 9, 10]
      transitions:
        - [3/8, 0, 0, 0, 5/8]
        - [1/4, 3/8, 0, 0, 3/8]
        - [3/16, 1/4, 3/8, 0, 3/16]
        - [1/8, 3/16, 1/4, 3/8, 1/16]
        - [1/16, 1/8, 3/16, 1/4, 3/8]
    guesses: [8, 9]
    steps: [1, 2, 4]

tables:
  1:
    title: Internally controlled estimates of the mean wait in an M/M/1 queue
    note: >-
      sd_ratio_pct is the share of the plain estimator's standard deviation that remains. The rows carry the
      service rate mu that gives the printed results; the paper's own column for it is garbled.
    studies: [half_load, heavy_load]
    rows: [rho, mu, estimator]
    columns: [corr_c_z, corr_y_tau, corr_y_c, [mean, std_error], variance, sd_ratio_pct, true_mean]
  2:
    title: Variance ratio and correlation of the control, for the random walk
    note: The paper heads the last column n0 = 5, but its entries are those of n0 = 4.
    studies: [random_walk]
    rows: [r0, state]
    across: [n0]
    columns: [mean_cycle_length, [variance_ratio, correlation]]
  3:
    title: Variance ratio and correlation of the control, for the (s,S) inventory
    studies: [inventory]
    rows: [r0, state]
    across: [n0]
    columns: [mean_cycle_length, [variance_ratio, correlation]]
