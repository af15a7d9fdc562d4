# Seven wheeled robots leave one corner of a paddock, and spread until no place in it is far from
# one of them. Where they stop is a good set of places to keep watch from.
format: 1
seed: 1
area: {polygon: [[0, 0], [44, 0], [52, 18], [40, 36], [6, 32]]}
schedule: {steps: 40, period: 15.0}
robots:
  start: [[4, 3], [7, 3], [10, 4], [5, 6], [8, 7], [11, 7], [6, 10]]
  max_step: 3.0
  separation: 1.0
  motion: unicycle
model:
  space: {kernel: matern32, length: 12.0}
  time: {kernel: exponential, length: 1800.0}
  variance: 2.0
  noise_variance: 0.02
  trend: constant
  mean: 15.0
strategy: {name: circumcenter}
field: {kind: random}
map: {resolution: 0.5}
