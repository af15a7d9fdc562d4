# Three boats sound a pond with an island, in latitude and longitude. No model is given, so the fleet
# learns it. The truth is kriged from an earlier survey. The pond and its depths are made up.
format: 1
seed: 1
area: {file: sites/pond.geojson}
schedule: {steps: 25, period: 20.0}
robots: {count: 3, max_step: 8.0, separation: 3.0, budget: 250.0}
stations: {count: 2}
strategy: {name: adaptive}
field: {kind: samples, file: sites/pond.csv, noise_variance: 0.0025}
map: {resolution: 1.0}
