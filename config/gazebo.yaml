# Three small wheeled robots and two stations map the air temperature in a 12 x 8 m hall, in
# four minutes of mission time.
format: 1
seed: 1
area: {polygon: [[0, 0], [12, 0], [12, 8], [0, 8]]}
schedule: {steps: 16, period: 15.0}
robots:
  start: [[1, 1], [2.5, 1], [1, 2.5]]
  max_step: 1.8
  separation: 0.7
  max_speed: 0.5
  max_turn_rate: 1.5
stations: {count: 2}
model:
  space: {kernel: matern52, length: 3.0}
  variance: 2.0
  variance_dof: 20
  noise_variance: 0.02
  trend: constant
  mean: 20.0
strategy: {name: adaptive}
field: {kind: random}
map: {resolution: 0.2}
