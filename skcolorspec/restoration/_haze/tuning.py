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

#: The weights of `HazeFeatures`, from ``python -m benchmarks.training.haze_features``.
HAZE_WEIGHTS = {
    "paleness": 17.4,
    "dark_channel_spread": 3.68,
    "dark_channel_roughness": -1.85,
    "dark_channel_minimum": 2.49,
    "dark_channel_quartile": -2.92,
    "low_maximum": 4.47,
    "highlight": -3.96,
    "constant": -2.06,
}
NIGHT_WEIGHTS = {
    "blueness": -6.14,
    "glow": 37.61,
    "contrast": 4.03,
    "dark_channel_roughness": -4.38,
    "low_maximum": -3.56,
    "typical_value": -0.99,
    "upper_luminance": -2.35,
    "constant": -44.73,
}
FAR_WEIGHTS = {
    "pale_area": 4.22,
    "pale_contrast": -2.88,
    "pale_detail": 3.99,
    "pale_color_spread": 0.71,
    "pale_chroma": -1.4,
    "pale_level": 3.18,
    "pale_height": 8.16,
    "constant": 11.9,
}
#: Of the sums. Under a tenth of everyday photos pass the first of a pair, and few the second.
HAZE_NONE = -1.0
HAZE_FULL = 1.0
NIGHT_NONE = -1.1
NIGHT_FULL = 0.2
#: Whatever its sum, a night is dark and has lamps.
NIGHT_DARK_NONE = 0.4
NIGHT_DARK_FULL = 0.52
LAMPS_NONE = 1.3
LAMPS_FULL = 1.6
#: A clear foreground lowers the sum for haze, so the part without shadows has a sum of its own...
FAR_NONE = 0.3
FAR_FULL = 1.6
#: ...below which that part still loses this fraction of its veil.
CLEAR_FAR_STRENGTH = 0.32
#: It is where the dark channel is above this fraction of the highest luminance within the window,
#: and where there is at least this much of the texture of `TEXTURE_FULL`.
FAR_PALE_NONE = 0.2
FAR_PALE_FULL = 0.5
FAR_WINDOW = 0.02
FAR_TEXTURE_FULL = 0.3
#: Its highlights are raised by this fraction of what a hazy photo's are, so that it darkens less.
FAR_HIGHLIGHTS = 0.9
#: In thick haze, even the windows with most contrast have a floor near their ceiling.
THICK_NONE = 0.7
THICK_FULL = 0.77
#: The fraction of the veil that goes from a clear photo, which nearly always has a trace of flare,
#: and from night haze, where some glow belongs to the scene.
CLEAR_STRENGTH = 0.08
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
