# All four of Iglehart and Lewis's internal controls, on M/M/1, M/G/1 and GI/M/1 queues, with their theory.
title: Internal controls for single-server queues
reruns: 3

studies:
  simulation:
    kind: queue_controls
    model: &queue
      kind: queue
      interarrival: {dist: exponential, rate: 0.5}
      service: {dist: exponential, mean: 1}
    cases: &queues
      queue:
        M/M/1 at 0.25: {model.interarrival.rate: 0.25}
        M/M/1 at 0.5: {}
        M/M/1 at 0.9: {model.interarrival.rate: 0.9}
        M/Weibull/1: {model.service: {dist: weibull, shape: 2, mean: 1.4}}
        Erlang/M/1: {model.interarrival: {dist: erlang, shape: 3, mean: 1.4}}
    controls: [1, 2, 3, 4]
    cycles: 5000
    replications: 60

  theory:
    kind: busy_period_theory
    model: *queue
    cases: *queues

tables:
  busy_periods:
    title: A busy period in theory
    note: daley_prob_delay is Daley's approximation to prob_delay, for exponential service.
    studies: [theory]
    rows: [queue]
    columns: [load, mean_cycle_length, [prob_delay, daley_prob_delay], [prob_one_customer, prob_two_customers]]
  means:
    title: The exact means of the controls
    studies: [theory]
    rows: [queue]
    across: [control]
    columns: [mean_control]
  estimates:
    title: The mean wait, with each control on top
    note: sd_ratio_pct is the share of the plain estimator's standard deviation that remains.
    studies: [simulation]
    where: {estimator: top}
    rows: [queue, control]
    columns: [true_mean, mean, corr_c_z, sd_ratio_pct, coverage_pct]
