# Irish, analytical control variates for queueing networks, with a correction that removes their bias.
#
# To run these experiments on a network of your own, copy this file, change a model, and delete the
# `published` line: the printed numbers hold only for the models below.
title: Irish, analytical control variates for queueing networks
introduction: >-
  Each replication's sample means go into an exact queueing formula, and the result serves as a control. Look
  for intervals about half as wide in the closed networks, but coverage far below 90%: the control is biased.
  The two added tables measure that bias and remove it.
published: irish
seed: 1
reruns: 25

studies:
  open:
    kind: network_controls
    model:
      kind: network
      arrivals: {to: 1, interarrival: {dist: exponential, mean: 20}}
      stations:
        1: {service: {dist: weibull, shape: 3.0850, mean: 15}, next: 2}
        2: {service: {dist: weibull, shape: 3.0489, mean: 15.5}, next: 3}
        3: {service: {dist: weibull, shape: 2.8355, mean: 15}, waiting_room: 2, when_full: block}
    cases:
      rho:
        0.50:
          model.stations.1.service: {dist: weibull, shape: 3.6150, mean: 10}
          model.stations.2.service: {dist: weibull, shape: 3.5416, mean: 10.5}
          model.stations.3.service: {dist: weibull, shape: 3.3208, mean: 10} # Misprinted as 3.2080.
        0.75: {}
        0.90:
          model.stations.1.service: {dist: weibull, shape: 3.4398, mean: 18}
          model.stations.2.service: {dist: weibull, shape: 3.4081, mean: 18.5}
          model.stations.3.service: {dist: weibull, shape: 3.3779, mean: 18} # Misprinted as 3.7790.
          warm_up: 10000
          counted: 10000
          reruns: 12 # Each costs as much as 30 of a closed network.
    measures: [sojourn]
    warm_up: 300
    counted: 700
    replications: 1000
    group_sizes: [10, 20]
    subsets: &open_subsets [W2+A, A, W3+A, W2+W3+A, W1+W2+A]
    long_run: 25
    plots: [{show: densities, figure: 3.2}]

  closed:
    kind: network_controls
    # Station 1 is the terminals, 2 the CPU, and 3 to 6 the storage devices.
    model: &computer
      kind: network
      population: {size: 25, at: 1}
      stations:
        1: {service: {dist: weibull, shape: 1.46824, mean: 100}, servers: infinite, next: 2}
        2: {service: {dist: exponential, mean: 1}, next: {1: 0.2, 3: 0.36, 4: 0.36, 5: 0.04, 6: 0.04}}
        3: {service: {dist: weibull, shape: 5.6476, mean: 1.39}, next: 2}
        4: {service: {dist: weibull, shape: 5.6476, mean: 1.39}, next: 2}
        5: {service: {dist: weibull, shape: 2.61249, mean: 12.5}, next: 2}
        6: {service: {dist: weibull, shape: 2.61249, mean: 12.5}, next: 2}
    cases:
      model:
        Q1: {}
        QC: {model.limits: [{stations: [2, 3, 4, 5, 6], size: 5}]}
      service:
        A: {}
        B: {model.stations.3.service: {dist: weibull, shape: 1.50438, mean: 4.17}}
        C: &service_c {model.stations.5.service: {dist: weibull, shape: 2.0681, mean: 25}}
      routing:
        P1: {}
        P2: &routing_p2 {model.stations.2.next: {1: 0.25, 3: 0.3, 4: 0.3, 5: 0.075, 6: 0.075}}
    measures: [sojourn, 2.utilization]
    warm_up: 499
    counted: 1500
    replications: 1000
    group_sizes: [10, 20]
    subsets: &closed_subsets [W2+W5+R5, W1+W2+W5+R5, W2+W5+R3+R5, W2+W5+R1+R5, W2+W5+R1+R3+R5]
    # The next three follow the thesis's program listings. Without them its cells do not reproduce.
    scatter: {instead: {3: 4}, wait_for: 2}
    draw_service: on_joining
    count_routing: completions
    long_run: 25
    printed_digits: 3
    plots:
      - {show: intervals, figure: 4.1, control: none, where: &first {model: Q1, service: B, routing: P2}}
      - {show: intervals, figure: 4.2, control: analytical, where: *first}
      - {show: intervals, figure: 4.3, control: external, where: *first}
      - {show: intervals, control: corrected, where: *first}
      - {show: intervals, figure: 4.4, measure: 2.utilization, where: &second {model: QC, service: C, routing: P2}}
      - {show: intervals, figure: 4.5, measure: 2.utilization, control: analytical, where: *second}
      - {show: intervals, figure: 4.6, measure: 2.utilization, control: internal, where: *second}
      - {show: intervals, measure: 2.utilization, control: corrected, where: *second}
      - {show: histogram, figure: 5.1, where: {model: Q1, service: A, routing: P2}}

  solved:
    kind: product_form
    model: *computer
    cases: {service: {C: *service_c}, routing: {P2: *routing_p2}}

# What the tables call each label, value and statistic. Formulas go between dollars.
names:
  rho: $ρ$
  n: $n$
  model=Q1: $Q_1$
  model=QC: $Q_C$
  service: service setting
  routing: routing matrix
  routing=P1: $P_1$
  routing=P2: $P_2$
  control=none: no control
  control=analytical: analytical
  control=external: external
  control=internal: internal
  measure=sojourn: sojourn time
  measure=2.utilization: CPU utilization
  quantity=analytical sojourn: analytical sojourn time
  alpha: $α$
  beta: $β$
  width_reduction_pct: reduction in width (%)
  mse: mean squared error
  mse_times_1e5: mean squared error $× 10^5$
  long_run_mean: long-run mean
  mva: mean value analysis

tables:
  4.1:
    title: The open network's times
    note: >-
      A Weibull time exceeds $t$ with probability $exp(-t^α/β)$, and $β$ follows from $α$ and the mean. Station 3
      has its parameters corrected at loads 0.50 and 0.90.
    studies: [open]
    inputs: true
    rows: [rho, station]
    columns: [alpha, beta, mean, variance]
    define: {alpha: {statistic: shape}, beta: {statistic: scale_power}}
  4.2:
    title: Where the closed networks' customers go from the CPU
    studies: [closed]
    inputs: true
    where: {model: Q1, service: A, station: 2}
    rows: [routing]
    across: [to]
    columns: [probability]
    names: {to=1: $p_1$, to=3: $p_3$, to=4: $p_4$, to=5: $p_5$, to=6: $p_6$}
  4.3:
    title: The closed networks' service times
    note: Station 1 is the terminals, 2 the CPU, and 3 to 6 the storage devices. $α$ and $β$ are as in Table 4.1.
    studies: [closed]
    inputs: true
    where: {model: Q1, routing: P1}
    rows: [service, station]
    columns: [alpha, beta, mean, variance]
    define: {alpha: {statistic: shape}, beta: {statistic: scale_power}}
  4.4:
    title: The 12 design points of the closed networks
    studies: [closed]
    inputs: true
    rows: [model, routing, service]
    columns: [population, limit]
    names: {population: customers, limit: most admitted}
  4.5:
    title: Reduction in width of the 90% interval for the sojourn time, open network
    note: &open_note The load is $ρ$, and each estimate comes from $n$ replications.
    studies: [open]
    where: {control: [analytical, external, internal]}
    rows: [rho, n]
    across: [control]
    columns: [width_reduction_pct]
  4.6:
    title: Coverage of the 90% interval for the sojourn time, open network
    note: *open_note
    studies: [open]
    where: {control: [none, analytical, external, internal]}
    rows: [rho, n]
    across: [control]
    columns: [coverage_pct]
  4.7:
    title: Mean squared error of the sojourn time, open network
    note: *open_note
    studies: [open]
    where: {control: [none, analytical, external, internal]}
    rows: [rho, n]
    across: [control]
    columns: [mse]
  4.8:
    title: The thesis's five best sets of internal controls, open network at $ρ = 0.75$ with 20 replications
    note: $W_i$ is the standardized work at station $i$, and $A$ the standardized gap between arrivals.
    studies: [open]
    where: {rho: 0.75, n: 20, control: subset, controls: *open_subsets}
    rows: [rho, n, controls]
    columns: [width, width_reduction_pct]
    show: {rows: controls}
    names:
      controls=W2+A: $W_2A$
      controls=A: $A$
      controls=W3+A: $W_3A$
      controls=W2+W3+A: $W_2W_3A$
      controls=W1+W2+A: $W_1W_2A$
  4.9:
    title: Reduction in width of the 90% interval for the sojourn time in model $Q_1$
    note: &groups_note Each interval comes from $n$ replications.
    studies: [closed]
    where: {model: Q1, measure: sojourn, control: [analytical, external, internal]}
    rows: [model, service, routing]
    across: [control, n]
    columns: [width_reduction_pct]
    key: [model, service, routing, n, control]
    show: {rows: [service, routing]}
  4.10:
    title: Reduction in width of the 90% interval for the sojourn time in model $Q_C$
    note: *groups_note
    studies: [closed]
    where: {model: QC, measure: sojourn, control: [analytical, external, internal]}
    rows: [model, service, routing]
    across: [control, n]
    columns: [width_reduction_pct]
    key: [model, service, routing, n, control]
    show: {rows: [service, routing]}
  4.11:
    title: Reduction in width of the 90% interval for CPU utilization in model $Q_1$
    note: *groups_note
    studies: [closed]
    where: {model: Q1, measure: 2.utilization, control: [analytical, external, internal]}
    rows: [model, service, routing]
    across: [control, n]
    columns: [width_reduction_pct]
    key: [model, service, routing, n, control]
    show: {rows: [service, routing]}
  4.12:
    title: Reduction in width of the 90% interval for CPU utilization in model $Q_C$
    note: *groups_note
    studies: [closed]
    where: {model: QC, measure: 2.utilization, control: [analytical, external, internal]}
    rows: [model, service, routing]
    across: [control, n]
    columns: [width_reduction_pct]
    key: [model, service, routing, n, control]
    show: {rows: [service, routing]}
  4.13:
    title: The thesis's five best sets of internal controls for CPU utilization
    note: >-
      Model $Q_1$, service setting C, routing $P_2$ and 20 replications. $W_i$ is the standardized work at
      station $i$, and $R_i$ the standardized routing to it.
    studies: [closed]
    where:
      {model: Q1, service: C, routing: P2, measure: 2.utilization, n: 20, control: subset, controls: *closed_subsets}
    rows: [model, service, routing, n, controls]
    columns: [width_reduction_pct]
    show: {rows: controls}
    names:
      controls=W2+W5+R5: $W_2W_5R_5$
      controls=W1+W2+W5+R5: $W_1W_2W_5R_5$
      controls=W2+W5+R3+R5: $W_2W_5R_3R_5$
      controls=W2+W5+R1+R5: $W_2W_5R_1R_5$
      controls=W2+W5+R1+R3+R5: $W_2W_5R_1R_3R_5$
  4.14:
    title: Mean value analysis of service setting C with routing $P_2$
    note: >-
      As in the thesis, a queue includes those in service, and utilization is the mean number busy. The scan has
      lost some of the printed numbers.
    studies: [solved]
    rows: [station]
    columns: [visit_ratio, throughput, queue_length, response_time, utilization, sojourn_time]
    define:
      queue_length: {statistic: number}
      response_time: {statistic: sojourn}
      utilization: {statistic: busy}
      sojourn_time: {statistic: network_sojourn}
  4.15:
    title: Coverage of the 90% interval for the sojourn time in model $Q_1$
    note: &twenty_note Each estimate comes from 20 replications.
    studies: [closed]
    where: {model: Q1, measure: sojourn, n: 20, control: [none, analytical, external, internal]}
    rows: [model, service, routing, n]
    across: [control]
    columns: [coverage_pct]
    show: {rows: [service, routing]}
  4.16:
    title: Coverage of the 90% interval for the sojourn time in model $Q_C$
    note: *twenty_note
    studies: [closed]
    where: {model: QC, measure: sojourn, n: 20, control: [none, analytical, external, internal]}
    rows: [model, service, routing, n]
    across: [control]
    columns: [coverage_pct]
    show: {rows: [service, routing]}
  4.17:
    title: Coverage of the 90% interval for CPU utilization in model $Q_1$
    note: *twenty_note
    studies: [closed]
    where: {model: Q1, measure: 2.utilization, n: 20, control: [none, analytical, external, internal]}
    rows: [model, service, routing, n]
    across: [control]
    columns: [coverage_pct]
    show: {rows: [service, routing]}
  4.18:
    title: Coverage of the 90% interval for CPU utilization in model $Q_C$
    note: *twenty_note
    studies: [closed]
    where: {model: QC, measure: 2.utilization, n: 20, control: [none, analytical, external, internal]}
    rows: [model, service, routing, n]
    across: [control]
    columns: [coverage_pct]
    show: {rows: [service, routing]}
  4.19:
    title: Mean squared error of the sojourn time in model $Q_1$
    note: *twenty_note
    studies: [closed]
    where: {model: Q1, measure: sojourn, n: 20, control: [none, analytical, external, internal]}
    rows: [model, service, routing, n]
    across: [control]
    columns: [mse]
    show: {rows: [service, routing]}
  4.20:
    title: Mean squared error of the sojourn time in model $Q_C$
    note: *twenty_note
    studies: [closed]
    where: {model: QC, measure: sojourn, n: 20, control: [none, analytical, external, internal]}
    rows: [model, service, routing, n]
    across: [control]
    columns: [mse]
    show: {rows: [service, routing]}
  4.21:
    title: Mean squared error of CPU utilization in model $Q_1$
    note: *twenty_note
    studies: [closed]
    where: {model: Q1, measure: 2.utilization, n: 20, control: [none, analytical, external, internal]}
    rows: [model, service, routing, n]
    across: [control]
    columns: [mse_times_1e5]
    define: {mse_times_1e5: {statistic: mse, times: 1e5}}
    show: {rows: [service, routing]}
  4.22:
    title: Mean squared error of CPU utilization in model $Q_C$
    note: *twenty_note
    studies: [closed]
    where: {model: QC, measure: 2.utilization, n: 20, control: [none, analytical, external, internal]}
    rows: [model, service, routing, n]
    across: [control]
    columns: [mse_times_1e5]
    define: {mse_times_1e5: {statistic: mse, times: 1e5}}
    show: {rows: [service, routing]}
  4.23:
    title: Long-run mean of the sojourn time, and its analytically controlled estimate from 20 replications
    studies: [closed]
    where: {measure: sojourn, n: 20, control: analytical}
    rows: [model, service, routing]
    columns: [long_run_mean, analytical_estimate, difference_pct]
    define: {analytical_estimate: {statistic: mean}}
    show: {groups: model}
    names: {model=Q1: Model $Q_1$, model=QC: Model $Q_C$}
  4.24:
    title: Long-run mean of CPU utilization, and its analytically controlled estimate from 20 replications
    studies: [closed]
    where: {measure: 2.utilization, n: 20, control: analytical}
    rows: [model, service, routing]
    columns: [long_run_mean, analytical_estimate, difference_pct]
    define: {analytical_estimate: {statistic: mean}}
    show: {groups: model}
    names: {model=Q1: Model $Q_1$, model=QC: Model $Q_C$}
  4.25:
    title: Long-run mean of the sojourn time in model $Q_1$, and mean value analysis
    studies: [closed]
    where: {model: Q1, measure: sojourn}
    rows: [model, service, routing]
    columns: [long_run_mean, mva]
    define: {mva: {statistic: product_form}}
    show: {rows: [service, routing]}
  4.26:
    title: Long-run mean of CPU utilization in model $Q_1$, and mean value analysis
    studies: [closed]
    where: {model: Q1, measure: 2.utilization}
    rows: [model, service, routing]
    columns: [long_run_mean, mva]
    define: {mva: {statistic: product_form}}
    show: {rows: [service, routing]}
  bias:
    title: Coverage and reduction in width with the analytical control as published, split and corrected
    note: >-
      90% intervals from 20 replications: the percentage that cover, and the percentage cut from their width. The
      correction centres the control on its mean over sample inputs.
    studies: [open, closed]
    where: {n: 20, control: [none, analytical, split, corrected]}
    rows: [measure, model, service, routing, rho]
    across: [control]
    columns: [[coverage_pct, width_reduction_pct]]
    show: {groups: [measure, model], columns: [coverage_pct, width_reduction_pct]}
    names:
      <<: &blocks
        measure=sojourn: Sojourn time
        model=: open network
        model=Q1: model $Q_1$
        model=QC: model $Q_C$
        service: service
        routing: routing
      control=analytical: published
      control=split: split
      control=corrected: corrected
      coverage_pct: cover
      width_reduction_pct: cut
  gap:
    title: The Jensen gap of the analytical control, as predicted without a run and as measured
    note: The gap is the control's mean over sample inputs less its value at the true inputs.
    studies: [open, closed]
    rows: [measure, model, service, routing, rho]
    columns: [long_run_mean, product_form, gap, measured_gap]
    show: {groups: [measure, model]}
    names: {<<: *blocks, product_form: analytical value, gap: predicted gap}
