# Two rovers with methane sensors search a depot, round its compressor house, for where the gas is
# above 25 ppm. No model is given, so the fleet learns it. The depot and its leaks are made up.
format: 1
seed: 1
area:
  polygon: [[0, 0], [80, 0], [80, 34], [62, 50], [0, 50]]
  holes:
    - [[30, 18], [46, 18], [46, 30], [30, 30]]
schedule: {steps: 45, period: 8.0}
robots: {start: [[3, 3], [7, 3]], max_step: 8.0, separation: 1.5}
stations: {count: 2}
sensor: {rate: 1.0}
objective: {kind: level, value: 25.0}
strategy: {name: adaptive}
field:
  kind: diffusion
  diffusivity: 11.0
  noise_variance: 2.25
  sources:
    - {position: [50, 31], intensity: 12500}
    - {position: [57, 26], intensity: 6000}
    - {position: [15, 37], intensity: 8000}
    - {position: [66, 9], intensity: 2400}
map: {resolution: 0.5}
