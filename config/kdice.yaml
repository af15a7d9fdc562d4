# Sixteen robots with a 20 m radio and no station map two leaks in a yard. Each keeps its own map,
# agrees on it with its neighbours, and moves towards the gas without breaking the radio graph.
format: 1
seed: 1
area: {polygon: [[0, 0], [70, 0], [70, 50], [0, 50]]}
schedule: {steps: 60, period: 10.0}
robots: {count: 16, max_step: 3.0, separation: 1.0, motion: ideal}
radio: {range: 20.0}
model:
  space: {kernel: gaussian, length: 8.0}
  variance: 4.0
  noise_variance: 0.01
  trend: known
  mean: 0.0
strategy: {name: kdice}
field:
  kind: diffusion
  diffusivity: 32.0
  sources:
    - {position: [22, 30], intensity: 3000}
    - {position: [50, 18], intensity: 2000}
map: {resolution: 1.0}
