# Five boats plan their whole survey of a pond together, so that no place is far, in space and
# time, from a sample when the map is drawn. One is called away for two steps, and they replan.
format: 1
seed: 1
area: {polygon: [[0, 10], [25, 0], [70, 4], [80, 30], [55, 52], [12, 46]]}
schedule: {steps: 9, period: 30.0}
robots:
  start: [[10, 12], [28, 5], [66, 9], [60, 42], [16, 41]]
  max_step: 12.0
  separation: 1.5
  motion: unicycle
model:
  space: {kernel: gaussian, length: 9.0}
  time: {kernel: exponential, length: 1200.0}
  variance: 1.0
  noise_variance: 0.01
  trend: constant
  mean: 14.0
strategy: {name: trajectories}
field: {kind: random}
faults:
  - {target: robot_2, event: stop, after_step: 3}
  - {target: robot_2, event: resume, after_step: 5}
