"""The tuned numbers of "auto" in low light.

``python -m benchmarks.training.constants light`` refits them.
"""

# Flare, which is stray light in the lens or a lifted black

#: It is this share of the level that this fraction of each channel lies below.
FLARE_SHARE = 0.93
FLARE_FRACTION = 0.005
#: It is at most this fraction of the photo's median.
MAX_FLARE = 0.4
#: No channel has more than this many times the least one, plus this fraction of the photo's peak.
#: A stronger tint is the colour of dark things, such as leaves.
MAX_FLARE_RATIO = 1.5
MAX_FLARE_TINT = 0.01
#: It counts not at all in a photo that needs the first of these exposures, and fully up to the
#: second. The darkest tones of a very dark photo are mostly its scene.
FLARE_EXPOSURES = 11.0, 5.0

# Exposure, which is the same for the whole photo

#: It brings the mean luminance to this. A photo whose mean is above the second number gets none.
MID_TONE = 0.46
WELL_EXPOSED = 0.36
#: A photo whose lights are bright already is a night scene or is backlit. So the exposure is at
#: most the gain that makes this fraction of the photo white, to the power of the second number.
HIGHLIGHT_FRACTION = 0.01
HIGHLIGHT_POWER = 1.4

# The lift of the shadows

#: The illumination is a guided filter of the root of the exposed luminance. This is its radius as a
#: fraction of the longer side, and the variance below which it sees texture and not an edge.
RADIUS = 0.06
EDGE_VARIANCE = 0.004
#: What is lit less than this level gains its ratio to it, to this power.
SHADOW_LEVEL = 0.42
SHADOW_POWER = 0.8
#: In a dark photo the lift fades below this level, so that a night sky stays black.
NIGHT_BLACK = 0.11
#: This is added to the illumination, which bounds the lift.
SHADOW_OFFSET = 0.03
#: The lift is whole if this fraction of the exposed photo is darker than the second level, and has
#: the last fraction of its power if it reaches up to the first.
DARK_FRACTION = 0.15
DARK_NONE = 0.17
DARK_FULL = 0.09
MIN_LIFT = 0.35
#: Such a photo is backlit as far as this fraction of its upper half reaches this level. The power
#: then grows by the last number.
BACKLIGHT_FRACTION = 0.33
BACKLIGHT_LEVEL = 0.45
BACKLIGHT_POWER = 0.27

#: Beyond this gain in all there is more noise than scene.
MAX_GAIN = 40.0
#: Chroma grows as the luminance plus this does, as under a real change of exposure in sRGB.
CHROMA_OFFSET = 0.055
#: The lift makes noise uneven. Its finest part is this many times what the flattest blocks show.
NOISE_MARGIN = 1.55
#: Lifted shadows may be this many times as noisy as black, which the lift leaves as it is.
SHADOW_SLACK = 3.5

# JPEG's blocks

#: The steps on its grid are this many times the others, where they begin to show and where they do.
GRID_NONE = 1.04
GRID_FULL = 1.12
#: They are then smoothed as noise of this size would be. More would take the eyes from a dark face.
JPEG_NOISE = 0.006
