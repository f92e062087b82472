# Lewis and Ressler, Average Regression-Adjusted Controlled Regenerative Estimates: Tables 1-3.
#
# To section a queue of your own, copy this file, change the model and delete the `published` line: the
# printed numbers hold only for the model below.
title: Lewis and Ressler, Average Regression-Adjusted Controlled Regenerative Estimates
introduction: >-
  One long run is cut into sections of $n$ busy periods. Short sections give biased estimates, so the paper
  regresses them on $1/n$ and keeps the intercept. Look for means that climb to the true 10 as $n$ grows, and
  for a control that halves the variance.
published: lewis_ressler
seed: 1
reruns: 60

studies:
  # One run feeds every table. Its load is 0.99 and its mean wait is 10.
  long_run:
    kind: sectioning
    model:
      kind: queue
      interarrival: {dist: exponential, rate: 9.801}
      service: {dist: exponential, rate: 9.9}
    cycles: 200_000
    control: 2
    sizes: [500, 1000, 2000, 4000, 5000, 7000, 8000, 10_000]
    regression:
      replications: [8, 5, 4]
      sizes: [500, 1000, 2000, 4000, 5000, 7000, 8000]
      degrees: [1, 2]
    baseline_size: 5000

# What the tables call each label, value and statistic. Formulas go between dollars.
names:
  n: $n$
  M: $M$
  N: $N$
  d: $d$
  estimator=crude: crude estimate
  estimator=controlled: controlled estimate
  fit=least_squares: least squares
  fit=ridge: ridge
  method=sections: Sections of $n$ busy periods
  method=whole_run: The whole run
  method=regression: Regression on $M$ replications
  mean: $bar{W}$
  sd: SD
  mse: MSE
  sd_ratio: $s'/s$

tables:
  1:
    title: Section estimates of the mean wait in an M/M/1 queue at load 0.99
    note: >-
      A run of 200,000 busy periods is cut into sections of $n$. $bar{W}$ is the mean of the sections and SD its
      standard error. The true mean is 10, MSE is $(bar{W} - 10)^2 + SD^2$ as estimated from the one run,
      and $s'/s$ is the controlled SD over the crude.
    studies: [long_run]
    where: {method: [sections]}
    rows: [estimator, n]
    columns: [mean, sd, mse, sd_ratio]
    show: {across: estimator, columns: [[mean, sd], mse, sd_ratio]}
  2:
    title: Average regression-adjusted crude estimates
    note: &regression >-
      The queue is M/M/1 at load 0.99, with a mean wait of 10. In each of $M$ replications of $N$ busy periods, the
      estimates from sections of $n$ are fitted by a polynomial of degree $d$ in $1/n$. $bar{W}$ is the mean of the
      intercepts and SD its standard error. MSE is $(bar{W} - 10)^2 + SD^2$.
    studies: [long_run]
    where: {estimator: [crude], method: [regression]}
    rows: [M, N]
    across: [fit, d]
    columns: [[mean, sd, mse]]
    show: {groups: [M, N]}
  3:
    title: Average regression-adjusted controlled estimates
    note: *regression
    studies: [long_run]
    where: {estimator: [controlled], method: [regression]}
    rows: [M, N]
    across: [fit, d]
    columns: [[mean, sd, mse]]
    show: {groups: [M, N]}
  true_mse:
    title: The true mean squared error of every estimator
    note: >-
      The true MSE averages $(bar{W} - 10)^2$ over the reruns; sixty of them fix it to about 20%. The percentage
      is of the crude estimate's at $n = 5000$. The paper claims 10% for the controlled estimate at $M = 8$,
      ridge, $d = 1$, by its own estimate from one run, which counts the variance twice.
    studies: [long_run]
    rows: [estimator, method, n, M, fit, d]
    columns: [true_mse, true_mse_pct, mse]
    show: {groups: method, across: estimator}
    names: {true_mse: true MSE, true_mse_pct: in %, mse: one-run MSE}
