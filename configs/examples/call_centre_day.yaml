# Does the roster hold through the day? Calls come from a file of half-hourly counts.
#
# The counts are made up. To copy them: regensim list half_hourly_calls.csv > half_hourly_calls.csv
title: A day in the call centre
description: Open from 08:00 to 20:00. The aim is to answer 80% of calls within 20 seconds.
seed: 7
model:
  kind: queue
  time_unit: s
  period: 24 h
  arrival_rate: {file: half_hourly_calls.csv, per: slot}
  servers: {"00:00": 0, "08:00": 10, "09:30": 19, "12:00": 13, "14:00": 16, "17:00": 9, "20:00": 0}
  service: {dist: lognormal, mean: 5 min, sd: 4 min}
  patience: {dist: exponential, mean: 3 min}
estimate:
  horizon: 20 h
  warmup: 8 h
  by: 1 h
  measures: [service_level(20 s), abandonment, wait]
  precision: 2%
