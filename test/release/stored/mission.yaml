format: 1
seed: 3
area: {polygon: [[0, 0], [4, 0], [4, 3], [0, 3]]}
schedule: {steps: 4, period: 16.0}
robots:
  start: [[1.0, 1.0], [3.0, 2.0]]
  max_step: 1.0
  separation: 0.4
  motion: ideal
stations: {count: 2}
model:
  space: {kernel: matern32, length: 1.5}
  time: {kernel: exponential, length: 300.0}
  variance: 2.0
  variance_dof: 10
  noise_variance: 0.02
  trend: constant
strategy: {name: adaptive}
field: {kind: random}
map: {resolution: 0.5}
