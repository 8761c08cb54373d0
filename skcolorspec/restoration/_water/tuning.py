"""The tuned numbers of "auto" under water.

``python -m benchmarks.training.constants water`` refits them all.

Lengths are fractions of the picture's longer side. Values are on a scale where the picture's peak
is 1, so that a dim copy gets the same correction.
"""

# The stretch

#: This rim is left out. A frame or a scanner's blur would change it, and it often holds extremes.
RIM = 0.0146
#: The fraction of each channel that is clipped at either end: specks and glints.
CLIPPED_FRACTION = 0.0014
#: The strongest channel gains this power of what would fill the range, since a flat scene is flat
#: in air too. Beyond the second number there is more noise than scene.
STRETCH_POWER = 0.812
MAX_GAIN = 5.68
#: A channel that the water has all but erased would be stretched into blotches, so none gains more
#: than this many times what the strongest does.
MAX_GAIN_RATIO = 1.8
#: The most that fine detail gains, since it is also where the noise is.
MAX_DETAIL_GAIN = 2.37

# The balance

#: How far the channels' means go towards grey, in a blue sea and in a green one. People expect
#: water to stay blue, and want to be rid of green.
GRAY_WORLD_WEIGHT = 0.172
GREEN_WORLD_WEIGHT = 0.446
#: A well-exposed photo of each sea has this mean, and the picture's goes a fraction of the way.
MID_TONE = 0.548
GREEN_MID_TONE = 0.347
MID_TONE_WEIGHT = 0.138
#: It goes all the way if the corners have less than this of the mean light, and that is this dim.
DARK_CORNERS = 0.75
DIM = 0.32
#: What a thing differs from the mean within this blur grows by this fraction. The colour of open
#: water is found within the same blur.
BLUR = 0.0445
LOCAL_CONTRAST = 0.102

# Open water

#: It lacks this fraction of red, and has less `Thumbnail.local_contrast` than this, times the root
#: of the stretch's gain.
WET = 0.115
TEXTURE = 0.00304
#: What comes out with this much more red than green or blue is a smooth thing, and not water.
RED_THING = 0.194
#: A colour this near to that of the open water nearby is water too, up to the outlines of things.
WATER_TOLERANCE = 0.0918
#: The fraction of blue's lead over red that water keeps.
BLUE_KEPT = 0.219
#: The fraction of purple that goes from anything seen through water, where it is nearly always
#: false.
PURPLE_CUT = 0.877
#: A blue with no more green than red still looks violet. So it counts as purple until its green is
#: this fraction of the way from its red to its blue.
AZURE = 0.5

# Bounds on the colour of wide areas

#: A colour is widespread if it has this share of what lies within this blur.
WIDE_SHARE = 0.3
WIDE = 0.08
#: The bound on red sets in between these distances from the centre, where 1 is a side's middle.
PERIPHERY = 0.45, 0.75
#: There, red leads green by at most this. The bound grows as far as the photo's own red is more
#: than the second number times its green.
MAX_REDNESS = 0.09
LEAST_RED = 0.75
#: Blue leads green by at most this more than it does in the photo.
MAX_BLUENESS = 0.12
#: Blue is put back as far as its mean lead over red is less than this fraction of its lead over red
#: and green in the photo.
SEA_BLUE_KEPT = 0.12
