# A drawn floor plan, in the form that Nav2's map_saver writes.
image: office.pgm
mode: trinary
resolution: 0.1
origin: [-0.4, -0.4, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
