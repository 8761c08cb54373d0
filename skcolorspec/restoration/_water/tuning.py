"""The tuned numbers of "auto" under water.

``python -m benchmarks.training.constants water`` refits them.

Blurs are fractions of the picture's longer side. Values are on a scale where the picture's white is
1.
"""

#: The picture's white is this many times its peak, so that a dim copy gets the same correction.
HEADROOM = 1.1

# The stretch

#: This rim is left out. A frame or a scanner's blur would change it, and it often holds extremes.
RIM = 0.02
#: The range is widened by this fraction at the top, for the highlights that a thumbnail misses.
HIGHLIGHT_HEADROOM = 0.04

#: The fraction of each channel that is clipped at either end: specks and glints.
CLIPPED_FRACTION = 0.004
#: The most that the strongest channel gains. Beyond it there is more noise than scene.
MAX_GAIN = 5.0
#: A channel that the water has all but erased would be stretched into blotches, so none gains more
#: than this many times what the strongest does, nor more than the second number in all.
MAX_GAIN_RATIO = 1.8
MAX_WEAK_GAIN = 10.0
#: The most that fine detail gains, since it is also where the noise is.
MAX_DETAIL_GAIN = 2.5

# The balance

#: How far the channels' means go towards grey. Not all the way, since water should stay tinted.
GRAY_WORLD_WEIGHT = 0.36
#: A well-exposed photo has this mean, and the picture's goes this fraction of the way to it.
MID_TONE = 0.39
MID_TONE_WEIGHT = 0.2
#: The steepest slope of the curve that moves a mean, at black or at white.
MAX_BIAS = 3.0

# Evening out. Cast and veil grow with distance, so part of what is left of them goes locally.

#: The width of that local mean, and the fraction of its colour that goes.
LOCAL_BLUR = 0.15
LOCAL_CAST = 0.28
#: If the corners have this fraction of the middle's light, and the mean is this low, the dark parts
#: go this far towards a level.
VIGNETTE_NONE = 0.9
VIGNETTE_FULL = 0.65
VIGNETTE_DIM_NONE = 0.4
VIGNETTE_DIM_FULL = 0.28
LIFT = 0.4
LIFT_LEVEL = 0.58

# Open water

#: A colour is water's as far as it lacks this fraction of red.
WET_NONE = 0.1
WET_FULL = 0.35
#: `Thumbnail.local_contrast`, times the root of the stretch's gain, below which there is nothing to
#: see.
OPEN_NONE = 0.006
OPEN_FULL = 0.003
#: What comes out with this much more red than green or blue is a smooth object, and not water.
RED_OBJECT_NONE = 0.2
RED_OBJECT_FULL = 0.3
#: How far the balance leaves open water out of its means.
WATER_IGNORED = 0.7
#: Within this blur, where open water has this fraction, a colour this near to its own is water too.
WATER_REACH = 0.04
WATER_PRESENCE = 0.25
WATER_TOLERANCE = 0.12
#: The fraction of its chroma that water keeps: people expect it blue, and want to be rid of green.
BLUE_KEPT = 0.45
GREEN_KEPT = 0.08
#: What the balance leaves no bluer than the rest is smooth sand. So it gets no more than this many
#: times what was left, unless it fills this fraction of the picture.
WATER_BOOST = 3.0
MOSTLY_NONE = 0.15
MOSTLY_FULL = 0.35
#: The fraction of purple that goes from anything seen through water, where it is nearly always
#: false.
PURPLE_CUT = 0.7
