# Three small robots map the air temperature of an office floor, from its Nav2 map: a hall with a
# table, four rooms, and a cupboard whose door is too narrow for them.
format: 1
seed: 1
area: {file: sites/office.yaml}
schedule: {steps: 40, period: 20.0, target_deviation: 0.5}
robots:
  start: [[0.6, 0.6], [1.4, 0.6], [0.6, 1.4]]
  max_step: 1.2
  separation: 0.5
  max_speed: 0.2
  max_turn_rate: 1.5
stations: {count: 2}
model:
  space: {kernel: matern52, length: 3.0}
  variance: 1.0
  noise_variance: 0.01
  trend: known
  mean: 21.0
strategy: {name: adaptive}
field: {kind: random}
map: {resolution: 0.2}
