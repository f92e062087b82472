# How often is a patient delayed with 10 acute and 12 rehabilitation beds?
#
# The stroke pathway of Monks et al. (2016), "A modelling tool for capacity planning in acute and community
# stroke services", BMC Health Services Research 16:530. As there, the wards have unlimited beds, and the
# chance of delay with n beds is prob(number == n) / prob(number <= n).
seed: 7
model:
  kind: network
  time_unit: d
  stations:
    acute: {servers: infinite}
    rehab: {servers: infinite}
  classes:
    stroke:
      arrivals:
        - {to: acute, interarrival: {dist: exponential, mean: 1.2}}
        - {to: rehab, interarrival: {dist: exponential, mean: 21.8}}
      stations:
        acute:
          service:
            dist: mixture
            of:
              - {dist: lognormal, mean: 7.4, sd: 8.61}
              - {dist: lognormal, mean: 4.6, sd: 4.8}
              - {dist: lognormal, mean: 7.0, sd: 8.7}
            probabilities: [0.24, 0.13, 0.63]
          next: {rehab: 0.24, exit: 0.76}
        rehab:
          service:
            dist: mixture
            of: [{dist: lognormal, mean: 30.3, sd: 23.1}, {dist: lognormal, mean: 28.4, sd: 27.2}]
            probabilities: [0.4, 0.6]
    tia:
      arrivals: {to: acute, interarrival: {dist: exponential, mean: 9.3}}
      stations:
        acute: {service: {dist: lognormal, mean: 1.8, sd: 2.3}, next: {rehab: 0.01, exit: 0.99}}
        rehab: {service: {dist: lognormal, mean: 18.7, sd: 23.5}}
    neurological:
      arrivals:
        - {to: acute, interarrival: {dist: exponential, mean: 3.6}}
        - {to: rehab, interarrival: {dist: exponential, mean: 31.7}}
      stations:
        acute: {service: {dist: lognormal, mean: 4.0, sd: 5.0}, next: {rehab: 0.11, exit: 0.89}}
        rehab: {service: {dist: lognormal, mean: 27.6, sd: 28.4}}
    other:
      arrivals:
        - {to: acute, interarrival: {dist: exponential, mean: 3.2}}
        - {to: rehab, interarrival: {dist: exponential, mean: 28.6}}
      stations:
        acute: {service: {dist: lognormal, mean: 3.8, sd: 5.2}, next: {rehab: 0.05, exit: 0.95}}
        rehab: {service: {dist: lognormal, mean: 16.1, sd: 14.1}}
estimate:
  measures:
    - acute.number
    - prob(acute.number == 10)
    - prob(acute.number <= 10)
    - rehab.number
    - prob(rehab.number == 12)
    - prob(rehab.number <= 12)
  precision: 1%
