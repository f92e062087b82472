# A walk-in clinic where urgent patients go first.
seed: 7
model:
  kind: network
  time_unit: min
  arrivals: {interarrival: {dist: exponential, mean: 8}}
  stations:
    triage: {service: {dist: triangular, low: 2, mode: 4, high: 9}}
    doctor: {servers: 3}
    x_ray: {service: {dist: gamma, shape: 4, mean: 15}}
  classes:
    urgent:
      share: 0.2
      priority: 1
      route:
        - {station: triage}
        - {station: doctor, service: {dist: lognormal, mean: 25, sd: 12}}
        - {station: x_ray}
        - {station: doctor, service: {dist: lognormal, mean: 10, sd: 5}}
    routine:
      share: 0.8
      priority: 2
      route:
        - {station: triage}
        - {station: doctor, service: {dist: lognormal, mean: 16, sd: 8}}
estimate:
  measures: [urgent.wait, routine.wait, p90(routine.sojourn), doctor.utilization]
  precision: 1%
