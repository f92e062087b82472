# Lewis and Ressler, Average Regression-Adjusted Controlled Regenerative Estimates: Tables 1-3.
#
# To section a queue of your own, copy this file, change the model and delete the `published` line: the
# printed numbers hold only for the model below.
title: Lewis and Ressler, Average Regression-Adjusted Controlled Regenerative Estimates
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

tables:
  1:
    title: Section estimates of the mean wait in an M/M/1 queue at load 0.99
    note: >-
      A section has n busy periods. sd is the standard error of the mean of the sections, and mse is
      (mean - 10)^2 + sd^2, as estimated from the one run.
    studies: [long_run]
    where: {method: [sections]}
    rows: [estimator, n]
    columns: [mean, sd, mse, sd_ratio]
  2:
    title: Average regression-adjusted crude estimates
    note: M replications of N busy periods, each fitted by a polynomial of degree d in 1/n.
    studies: [long_run]
    where: {estimator: [crude], method: [regression]}
    rows: [M, N]
    across: [fit, d]
    columns: [[mean, sd, mse]]
  3:
    title: Average regression-adjusted controlled estimates
    studies: [long_run]
    where: {estimator: [controlled], method: [regression]}
    rows: [M, N]
    across: [fit, d]
    columns: [[mean, sd, mse]]
  true_mse:
    title: The true mean squared error of every estimator
    note: >-
      true_mse averages (mean - 10)^2 over the reruns, and true_mse_pct divides it by that of the crude
      estimate at n = 5000. The paper's 10% is for the controlled estimate at M = 8, ridge, d = 1. mse is
      the paper's estimate from one run, which counts the variance twice. Sixty reruns fix a true MSE to about
      20%; cells.csv has each standard error.
    studies: [long_run]
    rows: [estimator, method, n, M, fit, d]
    columns: [true_mse, true_mse_pct, mse]
