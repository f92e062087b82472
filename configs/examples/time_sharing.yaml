# A closed network: 25 users share a computer whose memory holds five jobs at a time.
seed: 7
model:
  kind: network
  population: {size: 25, at: terminals}
  stations:
    terminals: {service: {dist: exponential, mean: 100}, servers: infinite, next: cpu}
    cpu: {service: {dist: exponential, mean: 1}, next: {terminals: 0.2, disk: 0.72, tape: 0.08}}
    disk: {service: {dist: uniform, low: 0.5, high: 1.5}, next: cpu}
    tape: {service: {dist: weibull, shape: 2.6, mean: 8}, next: cpu}
  limits:
    - {stations: [cpu, disk, tape], size: 5}
estimate:
  measures: [sojourn, throughput, cpu.utilization]
  precision: 1%
