# Five robots map 3 x 2 km of real hills: the USGS elevations round the Jacksboro fault, Tennessee,
# which matplotlib ships as sample data.
format: 1
seed: 1
area: {polygon: [[6000, 12000], [9000, 12000], [9000, 14000], [6000, 14000]]}
schedule: {steps: 40, period: 400.0}
robots:
  start: [[7400, 12030], [7450, 12030], [7500, 12030], [7550, 12030], [7600, 12030]]
  max_step: 220.0
  separation: 10.0
  motion: unicycle
stations: {count: 4}
model:
  space: {kernel: matern32, length: 700.0}
  variance: 10000.0
  noise_variance: 4.0
  trend: constant
strategy: {name: adaptive}
field: {kind: grid, file: "matplotlib:jacksboro_fault_dem"}
map: {resolution: 25.0}
