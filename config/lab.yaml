# Two small robots map the air temperature over 4 x 3 m of clear floor, at speeds that a
# TurtleBot 3 Burger can reach. Put each at its start, facing along x.
format: 1
seed: 1
area: {polygon: [[0, 0], [4, 0], [4, 3], [0, 3]]}
schedule: {steps: 15, period: 20.0}
robots:
  start: [[0.5, 0.5], [0.5, 2.5]]
  max_step: 0.8
  separation: 0.6
  max_speed: 0.15
  max_turn_rate: 1.0
stations: {count: 1}
model:
  space: {kernel: matern52, length: 1.5}
  variance: 1.0
  variance_dof: 5
  noise_variance: 0.01
  trend: constant
strategy: {name: adaptive}
map: {resolution: 0.1}
