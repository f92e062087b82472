# Iglehart and Lewis (1978), Regenerative Simulation with Internal Controls: Tables 1-3.
#
# To run these experiments on a system of your own, copy this file, change a model and its labels, and
# delete the `published` line: the printed numbers hold only for the models below.
title: Iglehart and Lewis (1978), Regenerative Simulation with Internal Controls
introduction: >-
  A control $C$, read off the start of each cycle, moves with the cycle's error $Z$, so subtracting it
  steadies the estimate. Look for a standard deviation cut to about 70%: half the variance, for almost no
  work.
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

# What the tables call each label, value and statistic. Formulas go between dollars.
names:
  rho: $ρ$
  mu: $μ$
  estimator: form
  corr_c_z: corr $(C, Z)$
  corr_y_tau: corr $(Y, τ)$
  corr_y_c: corr $(Y, C)$
  mean: mean wait
  std_error: SE
  sd_ratio_pct: SD (%)
  true_mean: true $E(W)$
  r0: $r_0$
  n0: $n_0$
  state: return state
  mean_cycle_length: $E(τ)$
  variance_ratio: variance ratio
  correlation: corr $(C, Z)$

tables:
  1:
    title: Internally controlled estimates of the mean wait in an M/M/1 queue
    note: >-
      The ratio is plain, or has the control $C$ on its top or its bottom. A cycle has $τ$ customers, whose waits
      add up to $Y$, and $Z = Y - E(W)τ$. The variance is over 250 replications (100 at the higher load $ρ$) of
      2000 cycles, and SD (%) is the share of the plain standard deviation that remains. The paper's column
      for the service rate $μ$ is garbled; these rates give its results.
    studies: [half_load, heavy_load]
    rows: [rho, mu, estimator]
    columns: [corr_c_z, corr_y_tau, corr_y_c, [mean, std_error], variance, sd_ratio_pct, true_mean]
    show: {groups: [rho, mu]}
  2:
    title: Variance ratio and correlation of the control, for the random walk
    note: >-
      The control $C$ sums the state less $r_0$, a guess at its mean of 2, over a cycle's first $n_0 + 1$ states.
      $Z$ is the cycle's error and $E(τ)$ its mean length. The paper heads the last columns $n_0 = 5$, but its entries
      are those of $n_0 = 4$.
    studies: [random_walk]
    rows: [r0, state]
    across: [n0]
    columns: [mean_cycle_length, [variance_ratio, correlation]]
    show: {groups: r0}
  3:
    title: Variance ratio and correlation of the control, for the $(s, S)$ inventory
    note: >-
      The control $C$ sums the stock less $r_0$, a guess at its mean of 8.297, over a cycle's first $n_0 + 1$ states.
      $Z$ is the cycle's error and $E(τ)$ its mean length.
    studies: [inventory]
    rows: [r0, state]
    across: [n0]
    columns: [mean_cycle_length, [variance_ratio, correlation]]
    show: {groups: r0}
