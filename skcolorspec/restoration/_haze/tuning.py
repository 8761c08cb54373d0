"""The tuned numbers of "auto" dehazing.

``python -m benchmarks.training.constants haze`` refits them.

Windows and blurs are fractions of the picture's longer side. Values are on a scale where the
picture's white is 1. Each pair named ``_NONE`` and ``_FULL`` is the two ends of a ramp.
"""

#: Haze can hold a well-exposed photo's peak down to about half. A picture whose peak is lower is
#: taken for a dim copy of one with the usual peak, and gets the correction that that would.
DIM_NONE = 0.55
DIM_FULL = 0.3
TYPICAL_PEAK = 0.84

# The weather

#: Paleness is the dark channel over the highest luminance within this window.
PALE_WINDOW = 0.04
#: In thick haze, even the windows with most contrast are this pale.
THICK_NONE = 0.7
THICK_FULL = 0.77
#: A night is dark, is not pale, and has lamps that are this much brighter than the rest.
NIGHT_DARK_NONE = 0.4
NIGHT_DARK_FULL = 0.52
NIGHT_PALE_NONE = 0.58
NIGHT_PALE_FULL = 0.42
LAMPS_NONE = 1.4
LAMPS_FULL = 1.65
#: The fraction of the veil that goes at night, when some glow belongs to the scene.
NIGHT_STRENGTH = 0.8
#: The airlight is the mean of this fraction of the pixels, those with the brightest dark channel.
AIRLIGHT_FRACTION = 0.01

# The veil's colour: that of the nearby shadows, of which the most veiled count most.
# At night it changes from lamp to lamp, so it is taken from nearer by and from all shadows.

SHADOW_WINDOW = 0.039
NIGHT_SHADOW_WINDOW = 0.007
VEILED_POWER = 4.19
NIGHT_VEILED_POWER = 0.5
COLOR_BLUR = 0.0538
NIGHT_COLOR_BLUR = 0.02
#: The airlight's weight, which tells only where there are no veiled shadows.
AIRLIGHT_WEIGHT = 0.00338
NIGHT_AIRLIGHT_WEIGHT = 2e-4

# The veil's thickness

#: The envelopes of the luminance: wide enough that most windows hold something dark and something
#: bright, and blurred by this much of that so that the windows do not show.
ENVELOPE = 0.0846
THICK_ENVELOPE = 0.033
ENVELOPE_BLUR = 1.86
#: How far the upper envelope is raised towards the airlight, where a region has nothing bright.
AIRLIGHT_CEILING_WEIGHT = 0.405
#: The dark channel's window, and the variance below which it does not follow the luminance.
DARK_WINDOW = 0.07
DARK_EPS = 0.01
#: Local contrast over the contrast that the dark channel leaves, at which there is surely something
#: behind the veil. It must fill a window of this radius, so that an edge alone does not count.
TEXTURE_FULL = 0.02
TEXTURE_WINDOW = 0.02
TEXTURE_BLUR = 0.0857
#: How far the veil moves from the lower envelope to the dark channel: always, on texture, at night.
DARK_CHANNEL_WEIGHT = 0.338
TEXTURE_DARK_CHANNEL_WEIGHT = 0.414
NIGHT_DARK_CHANNEL_WEIGHT = 0.5
#: The darkest objects are not black, so only this fraction of the envelope is veil.
VEIL_FRACTION = 0.86
#: Thick haze leaves no shadow to go by. All of the envelope goes, and this grey takes its place.
THICK_BLACK_LEVEL = 0.28
#: Highlights are stretched to this far below white.
HIGHLIGHT_HEADROOM = 0.0445
THICK_HEADROOM = 0.08
#: A higher gain shows more noise than scene; in thick haze there is nothing else to show.
MIN_TRANSMISSION = 0.154
THICK_TRANSMISSION = 0.1
#: Light that has crossed coloured haze carries this power of its colour.
TINT_POWER = 0.115
#: The fraction of chroma that is kept in thick haze, where much of it is the haze's own unevenness.
THICK_CHROMA = 0.45
#: The veil was part of the light. A tone curve gives back this power of the fraction that it took.
DAY_EXPOSURE = 0.147
#: At night, what the glow hid is exposed more by up to this factor, except within this of a lamp.
MAX_NIGHT_GAIN = 2.0
LAMP_BLUR = 0.02

# The sky

#: Sky has less `Thumbnail.local_contrast` than this. Clouds may have this fraction more.
SKY_TEXTURE_NONE = 0.0025
SKY_TEXTURE_FULL = 0.001
CLOUD_TEXTURE = 1.5
#: Its highest channel is this near to the airlight, and it lies above this fraction of the rows.
#: Beside white buildings, the airlight is too high for that, and this times the mean stands in.
SKY_OVER_MEAN = 1.4
SKY_BRIGHT_NONE = 0.8
SKY_BRIGHT_FULL = 0.92
SKY_LOW_NONE = 0.75
SKY_LOW_FULL = 0.5
#: Its colour is followed this closely. It is carried up to outlines, and between branches, wherever
#: sky fills this much of a wider blur.
SKY_BLUR = 0.015
SKY_REACH = 0.08
SKY_NEAR_NONE = 0.02
SKY_NEAR_FULL = 0.2
#: A pixel with this much less blue than the sky is an object. That grows by a fraction of what
#: dehazing would change, so that the step from sky to object is never too steep.
SKY_TOLERANCE = 0.06
SKY_TOLERANCE_SLOPE = 0.25
#: An open sky has less local contrast than smoke or a wall, and is brighter than the rest by this.
OPEN_TEXTURE_NONE = 0.0009
OPEN_TEXTURE_FULL = 0.0006
OPEN_LEAD_NONE = 0.04
OPEN_LEAD_FULL = 0.08
