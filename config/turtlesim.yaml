# Four turtles leave one corner of a 10 m pond, and two stations map its temperature.
format: 1
seed: 1
area: {polygon: [[0, 0], [10, 0], [10, 10], [0, 10]]}
schedule: {steps: 12, period: 6.0}
robots:
  start: [[1, 1], [3, 1], [1, 3], [3, 3]]
  max_step: 1.5
  separation: 0.8
stations: {count: 2}
model:
  space: {kernel: matern52, length: 2.5}
  variance: 1.0
  variance_dof: 20
  noise_variance: 0.01
  trend: constant
  mean: 15.0
strategy: {name: adaptive}
field: {kind: random}
map: {resolution: 0.2}
