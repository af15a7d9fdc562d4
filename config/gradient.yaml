# Graham and Cortes' method as printed: four robots and two stations map a drifting anomaly over a
# 30 x 20 m pond. Each step takes thousands of rounds, so the mission is a small one.
format: 1
seed: 1
area: {polygon: [[0, 0], [30, 0], [30, 20], [0, 20]]}
schedule: {steps: 12, period: 30.0}
robots: {count: 4, max_step: 5.0, separation: 0.5, motion: ideal}
stations: {count: 2}
model:
  space: {kernel: spherical, length: 9.0}
  time: {kernel: spherical, length: 240.0}
  variance: 1.0
  variance_dof: 20
  noise_variance: 0.05
  trend: constant
  trend_variance: 0.1
strategy: {name: gradient, sigma_mean: recent_block, block: 7}
field: {kind: random}
map: {resolution: 0.5}
