# Arguments, in order. A default of ... is one that is no literal.
Kernel:
  positional: [name, length, taper=None, angle=0.0, ratio=1.0]
  keyword: []
Model:
  positional: [space, variance, noise_variance=0.0, time=None, trend='constant', mean=0.0, trend_variance=None,
    variance_dof=None, 'origin=(0.0, 0.0)']
  keyword: []
Posterior:
  positional: [model, points, values, times=None]
  keyword: []
Robot:
  positional: [name, mission]
  keyword: []
Strategy:
  positional: [robot]
  keyword: [options=...]
load_mission:
  positional: [mission, overrides=None]
  keyword: []
run:
  positional: [mission, out=None]
  keyword: [engine='local', overwrite=False, record=False, on_step=..., speed=0.0, domain=None, network=False,
    processes=None]
make_map:
  positional: [source, out=None]
  keyword: [mission=None, overrides=None, value=None, pose=None, columns=None, at=None, overwrite=False]
place:
  positional: [polygon, count, by='circumcenter']
  keyword: [starts=100, seed=0, clearance=0.0, separation=0.0, parallel=False, on_start=...]
covering_radius:
  positional: [polygon, points]
  keyword: []
packing_radius:
  positional: [polygon, points]
  keyword: []
packing_index:
  positional: [polygon, points, tolerance=1e-06]
  keyword: []
max_error_variance:
  positional: [polygon, points, model, power=1]
  keyword: [log=False]
extended_variance:
  positional: [polygon, points, model, power=1]
  keyword: [log=False]
Posterior.predict:
  positional: [points, times=None]
  keyword: []
Prediction.interval:
  positional: [probability=0.95]
  keyword: []
Robot.choose:
  positional: [here]
  keyword: []
