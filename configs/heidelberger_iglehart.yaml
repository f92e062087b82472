# Heidelberger and Iglehart (1978), Comparing Stochastic Systems Using Regenerative Simulation with Common
# Random Numbers: Tables 1-4.
#
# To compare systems of your own, copy this file, change the models and their labels, and delete the
# `published` line: the printed numbers hold only for the models below.
title: Heidelberger and Iglehart (1978), Comparing Stochastic Systems Using Common Random Numbers
introduction: >-
  Two systems run on the same random numbers, and are compared over the cycles at whose ends both regenerate.
  Look at $R^2$, the variance of their difference over that from independent runs: small for queues and
  repairmen, but near 1 for inventories.
published: heidelberger_iglehart
seed: 1
reruns: 50

studies:
  queues:
    kind: joint_cycles
    first: &queue
      kind: queue
      interarrival: {dist: exponential, rate: 0.5}
      service: {dist: exponential, rate: 1}
    second: *queue
    cycles: 5000
    replications: 20
    cases:
      pair:
        mm1_mm1: {first.service.rate: 1.5}
        mm1_weibull: {second.service: {dist: weibull, shape: 2, scale: 4/3}}

  two_facilities:
    kind: joint_cycles
    labels: {pair: repairman}
    first:
      kind: repairman
      machines: 10
      spares: 4
      failure_rate: 1
      facilities:
        - {share: 0.2, repairmen: 1, repair_rate: 1}
        - {share: 0.8, repairmen: 2, repair_rate: 5}
    second:
      kind: repairman
      machines: 10
      spares: 4
      failure_rate: 1
      facilities:
        - {share: 0.2, repairmen: 2, repair_rate: 1}
        - {share: 0.8, repairmen: 2, repair_rate: 5}
    return_states: [9-0, 4-0]
    cycles: 100
    replications: 20

  # The caption's "capacity 15" is the number of states, 0 to 14.
  finite_queues:
    kind: coupled_chains
    labels: {model: finite_queue}
    first: &finite_queue {kind: finite_queue, arrival_rate: 5, service_rate: 10, servers: 1, capacity: 14}
    second: *finite_queue
    cases:
      coupling: &couplings
        common: {coupling: common}
        antithetic: {coupling: antithetic}
      lambda, s1, s2:
        5, 1, 2: {second.servers: 2, second.service_rate: 5}
        5, 1, 3: {second.servers: 3, second.service_rate: 10/3}
        5, 2, 3: {first.servers: 2, first.service_rate: 5, second.servers: 3, second.service_rate: 10/3}
        9, 1, 3: {first.arrival_rate: 9, second.arrival_rate: 9, second.servers: 3, second.service_rate: 10/3}

  repairmen:
    kind: coupled_chains
    labels: {model: repairman}
    first: &repairman
      kind: repairman
      machines: 10
      spares: 4
      failure_rate: 1
      facilities: {repairmen: 2, repair_rate: 6}
    second: *repairman
    cases:
      coupling: *couplings
      s1, s2:
        2, 3: {second.facilities: {repairmen: 3, repair_rate: 4}}
        2, 4: {second.facilities: {repairmen: 4, repair_rate: 3}}
        2, 6: {second.facilities: {repairmen: 6, repair_rate: 2}}
        3, 4:
          first.facilities: {repairmen: 3, repair_rate: 4}
          second.facilities: {repairmen: 4, repair_rate: 3}

  # Each policy starts at its highest level, and both see the same demands.
  inventories:
    kind: coupled_chains
    labels: {model: inventory}
    first: {kind: inventory, reorder_below: 6, order_up_to: 10, demand: {dist: geometric, mean: 1}}
    second: {kind: inventory, reorder_below: 4, order_up_to: 12, demand: {dist: geometric, mean: 1}}
    cases:
      coupling: *couplings
      demand:
        geometric: {}
        poisson: {first.demand: {dist: poisson, mean: 2}, second.demand: {dist: poisson, mean: 2}}
      policy1, policy2:
        6-10, 5-11: {second.reorder_below: 5, second.order_up_to: 11}
        6-10, 4-12: {}
        5-11, 4-12: {first.reorder_below: 5, first.order_up_to: 11}

# What the tables call each label, value and statistic. Formulas go between dollars.
names:
  pair=mm1_mm1: M/M/1 and M/M/1
  pair=mm1_weibull: M/M/1 and M/Weibull/1
  pair=repairman: two repairman models
  lambda: $λ$
  s1: $s_1$
  s2: $s_2$
  demand=poisson: Poisson
  policy1: first $(s, S)$
  policy2: second $(s, S)$
  policy1=6-10: (6, 10)
  policy1=5-11: (5, 11)
  policy2=5-11: (5, 11)
  policy2=4-12: (4, 12)
  model=finite_queue: Finite queues
  model=repairman: Repairman problems
  model=inventory: Inventories
  coupling=common: common
  coupling=antithetic: antithetic
  mean_1: $r_1$
  mean_2: $r_2$
  true_mean_1: true $r_1$
  true_mean_2: true $r_2$
  cycle_length_1: $E[τ(1)]$
  cycle_length_2: $E[τ(2)]$
  cycle_length_joint: $E[τ]$
  variance_ratio: $R^2$
  sd_ratio: $R$
  half_width: 90% half-width
  guaranteed: sure gain
  guaranteed=0: "no"
  guaranteed=1: "yes"

tables:
  1:
    title: Point estimates and 90% half-widths on common random numbers, from 20 replications
    note: >-
      $r_1$ and $r_2$ are the two systems' means, and $R^2$ is the variance of their difference over that from
      independent runs. $τ(1)$, $τ(2)$ and $τ$ count the customers or jumps in a cycle of each system, and of both.
      The queues' loads are 0.33 and 0.5, then 0.5 and 0.59, and a replication has 5000 joint cycles. The repairman
      models have one or two repairmen at the slower facility, and 100 cycles.
    studies: [queues, two_facilities]
    rows: [pair]
    columns:
      - [true_mean_1, mean_1, mean_1_half_width]
      - [true_mean_2, mean_2, mean_2_half_width]
      - [cycle_length_1, cycle_length_1_half_width]
      - [cycle_length_2, cycle_length_2_half_width]
      - [cycle_length_joint, cycle_length_joint_half_width]
      - [variance_ratio, variance_ratio_half_width]
      - [sd_ratio, sd_ratio_half_width]
    show:
      across: pair
      columns:
        - [true_mean_1, mean_1, mean_1_half_width, true_mean_2, mean_2, mean_2_half_width,
           cycle_length_1, cycle_length_1_half_width, cycle_length_2, cycle_length_2_half_width,
           cycle_length_joint, cycle_length_joint_half_width,
           variance_ratio, variance_ratio_half_width, sd_ratio, sd_ratio_half_width]
  2:
    title: Exact variance reductions for two finite M/M/s queues
    note: >-
      Customers come at the rate $λ$, each of $s$ servers has the rate $10/s$, and a queue holds 14 (the paper's
      15 counts the states). $r_1$ and $r_2$ are the mean numbers present, and $R^2$ is the variance of their
      difference over that from independent runs.
    studies: [finite_queues]
    where: {coupling: [common]}
    rows: [lambda, s1, s2]
    columns: [mean_1, mean_2, variance_ratio, sd_ratio]
  3:
    title: Exact variance reductions for two repairman problems
    note: >-
      Ten machines fail at the rate 1 and have four spares, and each of $s$ repairmen has the rate $12/s$. $r_1$ and
      $r_2$ are the mean numbers down, and $R^2$ is the variance of their difference over that from
      independent runs.
    studies: [repairmen]
    where: {coupling: [common]}
    rows: [s1, s2]
    columns: [mean_1, mean_2, variance_ratio, sd_ratio]
  4:
    title: Exact variance reductions for two $(s, S)$ inventory policies
    note: >-
      $r_1$ and $r_2$ are the mean stocks, and $R^2$ is the variance of their difference over that from
      independent runs. $τ(1)$, $τ(2)$ and $τ$ count the periods in a cycle of each policy, and of both.
    studies: [inventories]
    where: {coupling: [common]}
    rows: [demand, policy1, policy2]
    columns: [mean_1, mean_2, cycle_length_1, cycle_length_2, cycle_length_joint, variance_ratio, sd_ratio]
    show: {groups: demand}
    names: {demand=geometric: Geometric demand with mean 1, demand=poisson: Poisson demand with mean 2}
  difference:
    title: The difference of the means for the pairs of Table 1
    note: >-
      One run's half-width and coverage are those of the 90% interval from one replication's joint cycles. A gain
      is sure where stochastic monotonicity shows beforehand that the variance cannot rise.
    studies: [queues, two_facilities]
    rows: [pair]
    columns: [true_difference, [difference, difference_half_width], run_half_width, coverage_pct, guaranteed]
    show:
      across: pair
      columns: [[true_difference, difference, difference_half_width, run_half_width, coverage_pct, guaranteed]]
    names:
      true_difference: true $r_1 - r_2$
      difference: $r_1 - r_2$
      half_width: half-width
      run_half_width: one run's half-width
      coverage_pct: one run's coverage (%)
  antithetic:
    title: Common against antithetic random numbers for the pairs of Tables 2 to 4
    note: >-
      $R^2$ is the variance of the difference over that from independent runs. A gain is sure where stochastic
      monotonicity shows beforehand that the variance cannot rise.
    studies: [finite_queues, repairmen, inventories]
    rows: [model, lambda, s1, s2, demand, policy1, policy2]
    across: [coupling]
    columns: [variance_ratio, guaranteed]
    show: {groups: model}
