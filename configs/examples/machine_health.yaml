# A continuous-time chain: a machine wears, fails and is repaired. The reward is its output per hour.
seed: 7
model:
  kind: chain
  states: [new, worn, failing, down]
  rates:
    - [-0.021, 0.02, 0, 0.001]
    - [0.01, -0.065, 0.05, 0.005]
    - [0.05, 0, -0.25, 0.2]
    - [0.1, 0.025, 0, -0.125]
  reward: [100, 90, 55, 0]
estimate:
  measures: [reward, prob(down)]
  precision: 1%
