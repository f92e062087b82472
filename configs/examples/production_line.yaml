# A production line with small buffers, where a full buffer stops the machine before it.
seed: 7
model:
  kind: network
  arrivals: {to: cut, interarrival: {dist: exponential, mean: 20}}
  stations:
    cut: {service: {dist: weibull, shape: 3.1, mean: 14}, next: weld}
    weld:
      service: {dist: gamma, shape: 2, mean: 26}
      servers: 2
      waiting_room: 2
      when_full: block
      next: inspect
    inspect:
      service: {dist: uniform, low: 8, high: 18}
      waiting_room: 1
      when_full: block
      next: {rework: 0.1, exit: 0.9}
    rework: {service: {dist: exponential, mean: 60}, next: inspect}
estimate:
  measures: [sojourn, number, cut.wait, weld.utilization]
  precision: 1%
