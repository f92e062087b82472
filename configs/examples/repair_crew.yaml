# Is it better to repair a fleet with two quick mechanics or with four slow ones?
#
# The reward counts the failed units. Both designs are stochastically monotone, so the run says
# beforehand that common random numbers cannot widen the interval for their difference.
seed: 1
model:
  kind: repairman
  machines: 10
  spares: 4
  failure_rate: 1
  facilities: {repairmen: 2, repair_rate: 6}
estimate:
  measures: [reward, prob(reward > 4)]    # with over 4 failed, the spares have run out
  precision: 1%
compare:
  two_quick: {}
  four_slow: {model.facilities: {repairmen: 4, repair_rate: 3}}
