# One day at a treatment centre, from empty, with two rushes.
#
# The model is from Nelson, Foundations and Methods of Stochastic Simulation (Springer, 2013).
# Its parameters are those of treat-sim, by Thomas Monks and Alison Harper.
title: A day at the treatment centre
description: Patients come for 19 hours, and each is followed until they leave. Times count from opening.
seed: 7
model:
  kind: network
  time_unit: min
  period: 18 h
  arrivals:
    to: triage
    arrival_rate:                 # a rate for each of the 18 hours
      [71/30h, 84/30h, 265/30h, 313/30h, 444/30h, 788/30h, 942/30h, 542/30h, 494/30h,
       361/30h, 348/30h, 866/30h, 541/30h, 345/30h, 159/30h, 122/30h, 66/30h, 63/30h]
  stations:
    triage:         {service: {dist: exponential, mean: 3}, next: {trauma: 0.12, registration: 0.88}}
    registration:   {service: {dist: lognormal, mean: 5, sd: 1.41421}, next: exam}
    exam:           {service: {dist: normal, mean: 16, sd: 1.73205}, servers: 3, next: {cubicle: 0.6, exit: 0.4}}
    cubicle:        {service: {dist: lognormal, mean: 13.3, sd: 1.41421}}
    trauma:         {service: {dist: exponential, mean: 90}, servers: 2, next: trauma_cubicle}
    trauma_cubicle: {service: {dist: lognormal, mean: 30, sd: 2}}
estimate:
  horizon: 19 h
  measures: [triage.wait, cubicle.wait, sojourn]
