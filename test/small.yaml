format: 1
seed: 1
area: {polygon: [[0, 0], [10, 0], [10, 8], [0, 8]]}
schedule: {steps: 5, period: 10.0}
robots: {count: 3, max_step: 1.5, separation: 0.4, motion: ideal}
stations: {count: 2}
model:
  space: {kernel: matern32, length: 2.5}
  time: {kernel: exponential, length: 300.0}
  variance: 2.0
  variance_dof: 10
  noise_variance: 0.02
  trend: constant
strategy: {name: adaptive}
field: {kind: random}
map: {resolution: 0.25}
