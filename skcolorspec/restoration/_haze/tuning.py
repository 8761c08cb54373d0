"""The tuned numbers of "auto" dehazing.

``python -m benchmarks.training.constants haze`` refits them all.

Windows and blurs are fractions of the picture's longer side. Values are on a scale where the
picture's white is 1. A threshold is the middle of a soft step.
"""

#: Haze can hold a well-exposed photo's peak down to this. A picture with half of that peak is taken
#: for a dim copy of one with the usual peak, and gets the correction that that would.
DIM = 0.55
TYPICAL_PEAK = 0.84

# The weather

#: Paleness is the dark channel over the highest luminance within this window.
PALE_WINDOW = 0.04
#: In thick haze, even the windows with most contrast are this pale.
THICK = 0.735
#: A night is darker and less pale than this, and its lamps are this much brighter than the rest.
NIGHT_LEVEL = 0.567
NIGHT_PALENESS = 0.493
LAMPS = 1.63
#: The fraction of the veil that goes at night, when some glow belongs to the scene.
NIGHT_STRENGTH = 0.825

# The veil's colour is that of the shadows within a blur

COLOR_BLUR = 0.0488
#: By day a shadow is the darkest value in this window. In a smaller one a red thing passes for red
#: haze, and the black beside it turns green. In a larger one the fog between leaves turns violet.
#: A lamp's glow changes too quickly for any window.
SHADOW_WINDOW = 0.02
#: By day the most veiled shadows count most, by this power. At night all count, since each lamp
#: has its own colour.
VEILED_POWER = 4.5
#: The airlight's weight, which tells only where there are no veiled shadows.
AIRLIGHT_WEIGHT = 0.00314

# The veil's thickness

#: The envelopes of the luminance: wide enough that most windows hold something dark and something
#: bright, and blurred by this much of that so that the windows do not show.
ENVELOPE = 0.0872
THICK_ENVELOPE = 0.0332
ENVELOPE_BLUR = 1.34
#: How far the upper envelope is raised towards the airlight, where a region has nothing bright.
AIRLIGHT_CEILING_WEIGHT = 0.386
#: The window of the dark channel, and of texture.
DARK_WINDOW = 0.0751
#: Local contrast over the contrast that the dark channel leaves, at which there is surely something
#: behind the veil.
TEXTURE = 0.0245
#: How far the veil moves from the lower envelope to the dark channel: always, and on texture.
DARK_CHANNEL_WEIGHT = 0.334
TEXTURE_WEIGHT = 0.42
#: The darkest objects are not black, so only this fraction of the envelope is veil.
VEIL_FRACTION = 0.85
#: Thick haze leaves no shadow to go by. All of the envelope goes, and this grey takes its place.
THICK_BLACK_LEVEL = 0.28
#: Highlights are stretched to this far below white.
HIGHLIGHT_HEADROOM = 0.045
THICK_HEADROOM = 0.0745
#: A higher gain shows more noise than scene.
MIN_TRANSMISSION = 0.11
#: The fraction of chroma that is kept in thick haze, where much of it is the haze's own unevenness.
THICK_CHROMA = 0.452
#: The veil was part of the light. A tone curve gives back this power of the fraction that it took.
DAY_EXPOSURE = 0.139
#: Where the veil is as thick as the first number, contrast within the blur grows by the second at
#: least. Removing the veil alone does less if the distance has dark things in it.
FAR_VEIL = 0.42
MIN_FAR_GAIN = 2.2
FAR_BLUR = 0.015

# The sky

#: It has less `Thumbnail.local_contrast` than this. Clouds may have this fraction more.
SKY_TEXTURE = 0.0017
CLOUD_TEXTURE = 1.61
#: Its highest channel is above this fraction of the airlight, and it lies above this height.
SKY_LEVEL = 0.6
HORIZON = 0.651
#: A clear sky or a cloud has this much blue, or this lead of blue over red.
BRIGHT_SKY = 0.8
BLUE_SKY = 0.125
#: It is carried up to outlines, and between branches, within this blur.
SKY_REACH = 0.0786
#: A pixel with this much less blue than the sky is an object. That grows by a fraction of what
#: dehazing would change, so that the step from sky to object is never too steep.
SKY_TOLERANCE = 0.0662
SKY_TOLERANCE_SLOPE = 0.281
#: An open sky has less local contrast than smoke or a wall, or is whiter. It is also brighter than
#: the rest of the picture by the last number.
OPEN_TEXTURE = 0.00075
WHITE_SKY = 0.89
OPEN_LEAD = 0.06
