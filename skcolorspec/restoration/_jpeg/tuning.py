"""The tuned numbers of `restore_jpeg`.

``python -m benchmarks.training.constants jpeg`` refits them.

Values are in levels of 255. A table's *coarseness* is the geometric mean of its five lowest steps
but for the mean's.
"""

# Shrinking the shifted transforms

#: A coefficient below this times its step and the coarseness, each to its power, is mostly error.
#: The powers add up to less than 1, since with coarse steps most coefficients err by far less.
THRESHOLD = 2.3
CHROMA_THRESHOLD = 1.34
STEP_POWER = 0.46
COARSENESS_POWER = 0.25
#: Steps between blocks also show as bands in a sky, which are wider than a window. They go in a
#: copy of a quarter the size, at this fraction of the mean's step.
BAND_THRESHOLD = 0.125

# Going back to the file's intervals. A small departure from the stored value is multiplied by the
# gain, and none goes beyond the limit, in steps: the truth is seldom at the very end. Where 0 is
# stored, the shrinking has been too timid rather than too bold.

GAIN = 1.0
LIMIT = 0.402
ZERO_GAIN = 1.6
ZERO_LIMIT = 0.28
CHROMA_GAIN = 1.1
CHROMA_LIMIT = 0.45
#: Below this mean step, the gains fade: there is little to mend, and the grain is the photo's own.
FINE_STEP = 3.0

# Fitting chroma to luminance. These hold at the first coarseness, and grow as a power of it.

TYPICAL_COARSENESS = 30.0
#: The radius of the wider of two windows, in chroma's samples.
RADIUS = 2.73
RADIUS_POWER = 0.4
#: A variance of luminance below this gives no slope.
FLAT = 17.0
FLAT_POWER = 0.38
#: A window whose chroma the fit misses by this variance holds an edge of colour, and counts half.
RESIDUAL = 2.0
RESIDUAL_POWER = 1.35
#: How far chroma moves towards each fit.
FIT_WEIGHT = 0.709
FIT_WEIGHT_POWER = 0.29

# Rebuilding subsampled chroma

#: It takes the luminance's finest detail times the slope, with a larger `FLAT`. That is exact in
#: print and a guess in leaves, so the slope fades as this many times the residual exceeds the fit.
DETAIL_DAMPING = 1.05
DETAIL_FLAT = 134.0
#: This makes up for the blur of averaging and interpolating.
SHARPENING = 0.18
