# The packaged missions, values that each strategy's options take, and the schema's rules.
packaged: [circumcenter, demo, gazebo, gradient, incenter, kdice, lab, office, pond, terrain, trajectories,
  turtlesim]
strategies:
  adaptive:
    horizon: [2]
    exchanges: [9]
  gradient:
    sigma_mean: [recent_block, block_update, exploration_exploitation]
    block: [7]
    skip: [6]
    detrend: [true, false]
    broadcast: [true, false]
    accuracy: [1.0e-05]
    iterations: [10]
  circumcenter:
    gain: [1.0]
  incenter:
    gain: [0.5]
  trajectories:
    iterations: [20]
    horizon: [8]
    constrained: [true, false]
    anchors: [true, false]
  kdice:
    mu: [8.0]
    beta: [2]
    movement: [centroid, none, random]
    dictionary: [flooded, grid]
    connectivity: [kept, assumed]
  lawnmower: {}
  random: {}
  static: {}
keys:
  (top):
    required: [area, schedule, robots]
    type: [object]
  format:
    default: 1
    enum: [1]
  seed:
    default: 1
    minimum: 0
    type: [integer]
  area:
    type: [object]
  area.polygon:
    minItems: 3
    maxItems: 8000
    type: [array]
  area.polygon[]:
    required: [lat, lon]
    minItems: 2
    maxItems: 2
    type: [array, object]
  area.polygon[].lat:
    minimum: -90
    maximum: 90
    type: [number]
  area.polygon[].lon:
    minimum: -180
    maximum: 180
    type: [number]
  area.polygon[][]:
    minimum: -1000000000.0
    maximum: 1000000000.0
    type: [number]
  area.file:
    minLength: 1
    type: [string]
  area.notes:
    maxItems: 20
    type: [array]
  area.notes[]:
    type: [string]
  area.holes:
    maxItems: 3000
    type: [array]
  area.holes[]:
    minItems: 3
    maxItems: 8000
    type: [array]
  area.holes[][]:
    required: [lat, lon]
    minItems: 2
    maxItems: 2
    type: [array, object]
  area.holes[][].lat:
    minimum: -90
    maximum: 90
    type: [number]
  area.holes[][].lon:
    minimum: -180
    maximum: 180
    type: [number]
  area.holes[][][]:
    minimum: -1000000000.0
    maximum: 1000000000.0
    type: [number]
  schedule:
    required: [steps, period]
    type: [object]
  schedule.steps:
    minimum: 1
    maximum: 100000
    type: [integer]
  schedule.period:
    minimum: 0.001
    maximum: 1000000.0
    type: [number]
  schedule.target_deviation:
    exclusiveMinimum: 0
    type: [number]
  robots:
    required: [max_step]
    type: [object]
  robots.count:
    minimum: 1
    maximum: 2000
    type: [integer]
  robots.start:
    minItems: 1
    maxItems: 2000
    type: [array]
  robots.start[]:
    required: [lat, lon]
    minItems: 2
    maxItems: 2
    type: [array, object]
  robots.start[].lat:
    minimum: -90
    maximum: 90
    type: [number]
  robots.start[].lon:
    minimum: -180
    maximum: 180
    type: [number]
  robots.start[][]:
    minimum: -1000000000.0
    maximum: 1000000000.0
    type: [number]
  robots.max_step:
    exclusiveMinimum: 0
    type: [number]
  robots.separation:
    default: 0.0
    minimum: 0
    type: [number]
  robots.clearance:
    minimum: 0
    type: [number]
  robots.budget:
    exclusiveMinimum: 0
    type: [number]
  robots.return_to_start:
    default: false
    type: [boolean]
  robots.motion:
    default: unicycle
    enum: [ideal, unicycle]
  robots.max_speed:
    exclusiveMinimum: 0
    type: [number]
  robots.max_turn_rate:
    exclusiveMinimum: 0
    type: [number]
  stations:
    default: {}
    type: [object]
  stations.count:
    minimum: 1
    maximum: 2000
    type: [integer]
  stations.positions:
    minItems: 1
    maxItems: 2000
    type: [array]
  stations.positions[]:
    required: [lat, lon]
    minItems: 2
    maxItems: 2
    type: [array, object]
  stations.positions[].lat:
    minimum: -90
    maximum: 90
    type: [number]
  stations.positions[].lon:
    minimum: -180
    maximum: 180
    type: [number]
  stations.positions[][]:
    minimum: -1000000000.0
    maximum: 1000000000.0
    type: [number]
  radio:
    default: {}
    type: [object]
  radio.range:
    exclusiveMinimum: 0
    type: [number]
  radio.loss:
    default: 0.0
    minimum: 0
    exclusiveMaximum: 1
    type: [number]
  radio.garbage:
    minimum: 0
    maximum: 1
    type: [number]
  radio.delay:
    default: 0.0
    minimum: 0
    type: [number]
  model:
    type: [object]
  model.space:
    type: [object]
  model.space.kernel:
    enum: [exponential, gaussian, matern32, matern52, rational_quadratic, spherical, cubic, wendland]
  model.space.length:
    exclusiveMinimum: 0
    type: [number]
  model.space.taper:
    exclusiveMinimum: 0
    type: [number]
  model.space.anisotropy:
    required: [angle, ratio]
    type: [object]
  model.space.anisotropy.angle:
    minimum: -360
    maximum: 360
    type: [number]
  model.space.anisotropy.ratio:
    minimum: 0.001
    maximum: 1
    type: [number]
  model.time:
    type: [object]
  model.time.kernel:
    enum: [exponential, gaussian, matern32, matern52, rational_quadratic, spherical, cubic, wendland]
  model.time.length:
    exclusiveMinimum: 0
    type: [number]
  model.time.taper:
    exclusiveMinimum: 0
    type: [number]
  model.variance:
    exclusiveMinimum: 0
    type: [number]
  model.variance_dof:
    exclusiveMinimum: 2
    type: [number]
  model.noise_variance:
    minimum: 0
    type: [number]
  model.trend:
    default: constant
    enum: [known, constant, linear]
  model.mean:
    type: [number]
  model.trend_variance:
    exclusiveMinimum: 0
    type: [number]
  strategy:
    default: {}
    type: [object]
  strategy.name:
    default: adaptive
    type: [string]
  field:
    required: [kind]
    type: [object]
  field.kind:
    enum: [random, grid, diffusion, samples]
  field.sources:
    minItems: 1
    maxItems: 100
    type: [array]
  field.sources[]:
    required: [position, intensity]
    type: [object]
  field.sources[].position:
    minItems: 2
    maxItems: 2
    type: [array]
  field.sources[].position[]:
    minimum: -1000000000.0
    maximum: 1000000000.0
    type: [number]
  field.sources[].intensity:
    minimum: -1.0e+30
    maximum: 1.0e+30
    type: [number]
  field.diffusivity:
    minimum: 1.0e-12
    type: [number]
  field.file:
    minLength: 1
    type: [string]
  field.column:
    minLength: 1
    type: [string]
  field.noise_variance:
    minimum: 0
    type: [number]
  map:
    default: {}
    type: [object]
  map.resolution:
    exclusiveMinimum: 0
    type: [number]
  faults:
    default: []
    type: [array]
  faults[]:
    required: [target, event, after_step]
    type: [object]
  faults[].target:
    minItems: 1
    type: [string, array]
  faults[].target[]:
    type: [string]
  faults[].event:
    enum: [stop, crash, stall, blind, split, resume]
  faults[].after_step:
    minimum: 0
    type: [number]
