# Six wheeled robots and four stations map a field that drifts while they work: say, the air
# temperature over a 60 x 40 m yard. Each sensor reads once a second, on the move.
format: 1
seed: 1
area: {polygon: [[0, 0], [52, 0], [60, 12], [60, 40], [10, 40], [0, 28]]}
schedule: {steps: 24, period: 20.0}
robots:
  start: [[4, 3], [7, 3], [10, 3], [4, 6], [7, 6], [10, 6]]
  max_step: 6.0
  separation: 1.0
  motion: unicycle
stations: {count: 4}
sensor: {rate: 1.0}
model:
  space: {kernel: matern52, length: 10.0}
  time: {kernel: matern32, length: 900.0}
  variance: 4.0
  variance_dof: 20
  noise_variance: 0.02
  trend: constant
  mean: 20.0
strategy: {name: adaptive}
field: {kind: random}
map: {resolution: 0.5}
