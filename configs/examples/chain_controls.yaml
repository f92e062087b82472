# Iglehart and Lewis's internal control for a Markov chain: its simulated gain beside the exact one.
title: An internal control for the mean stock of an (s,S) inventory
reruns: 5

studies:
  inventory:
    kind: chain_controls
    model:
      kind: chain
      states: [6, 7, 8, 9, 10]
      transitions:
        - [3/8, 0, 0, 0, 5/8]
        - [1/4, 3/8, 0, 0, 3/8]
        - [3/16, 1/4, 3/8, 0, 3/16]
        - [1/8, 3/16, 1/4, 3/8, 1/16]
        - [1/16, 1/8, 3/16, 1/4, 3/8]
    return_state: 10
    guess: 9
    steps: 1
    cases:
      n0:
        1: {}
        2: {steps: 2}
        4: {steps: 4}
    cycles: 1000
    replications: 200

tables:
  correlations:
    title: The control's correlation with the cycle's error, simulated and exact
    studies: [inventory]
    rows: [n0]
    columns: [corr_c_z, exact_corr_c_z]
  estimates:
    title: The estimators, and the coverage of their 90% intervals
    studies: [inventory]
    rows: [n0, estimator]
    columns: [true_mean, mean, sd_ratio_pct, exact_sd_ratio_pct, coverage_pct]
