"""The tuned numbers of "auto" dehazing. ``python -m benchmarks.fit haze`` refits them.

Windows and blurs are shares of the picture's longer side. Values are on a scale where the
picture's white is 1. Each pair named ``_NONE`` and ``_FULL`` is the two ends of a ramp.
"""

#: Haze can hold a well-exposed photo's peak down to about half. A picture whose peak is lower is
#: taken for a dim copy of one with the usual peak, and gets the correction that that would.
DIM_NONE = 0.55
DIM_FULL = 0.3
USUAL_PEAK = 0.84

# The weather

#: Wherever a clear photo has detail, its shadows fall to about a third of its lights or less,
#: within a window of this radius. In haze they stay above half.
WEATHER_WINDOW = 0.06
HAZE_NONE = 0.31
HAZE_FULL = 0.5
#: A window with less contrast than this is flat, and says nothing either way.
DETAIL_NONE = 0.03
DETAIL_FULL = 0.08
#: Night haze is dark: this is its median...
NIGHT_NONE = 0.42
NIGHT_FULL = 0.3
#: ...but for a few lamps: its 99th percentile over its 85th...
LAMPS_NONE = 1.25
LAMPS_FULL = 1.5
#: ...and much of its light is a smooth glow: the share that outlasts a minimum filter this wide.
GLOW_NONE = 0.45
GLOW_FULL = 0.56
GLOW_WINDOW = 0.02
#: The share of the veil that goes from a clear photo, which nearly always has a trace of flare,
#: and from night haze, where some glow belongs to the scene.
CLEAR_STRENGTH = 0.12
NIGHT_STRENGTH = 0.8
#: The airlight is the mean of this share of the pixels, those with the brightest dark channel.
AIRLIGHT_SHARE = 0.01

# The veil's colour: that of the nearby shadows, of which the most veiled count most.
# At night it changes from lamp to lamp, so it is taken from nearer by and from all shadows.

SHADOW_WINDOW = 0.03
NIGHT_SHADOW_WINDOW = 0.007
VEILED_POWER = 3.0
NIGHT_VEILED_POWER = 0.5
COLOR_BLUR = 0.1
NIGHT_COLOR_BLUR = 0.02
#: The airlight's weight, which tells only where there are no veiled shadows.
AIRLIGHT_WEIGHT = 2e-3
NIGHT_AIRLIGHT_WEIGHT = 2e-4

# The veil's thickness

#: The envelopes of the luminance: wide enough that most windows hold something dark and something
#: bright, and blurred by this much of that so that the windows do not show.
ENVELOPE = 0.16
ENVELOPE_BLUR = 0.7
#: How far the upper envelope is raised towards the airlight, where a region has nothing bright.
CEILING_PULL = 0.7
#: The dark channel's window, and the variance below which it does not follow the luminance.
DARK_WINDOW = 0.06
DARK_EPS = 1e-2
#: Grain over the contrast that the dark channel leaves, at which there is surely something behind
#: the veil. It must fill a window of this radius, so that an edge alone does not count.
TEXTURE_FULL = 0.025
TEXTURE_WINDOW = 0.02
TEXTURE_BLUR = 0.03
#: How far the veil moves from the lower envelope to the dark channel: always, on texture, at night.
TRUST = 0.2
TEXTURE_TRUST = 0.55
NIGHT_TRUST = 0.5
#: The darkest things are not black, so only this share of the envelope is veil.
VEIL_SHARE = 0.83
#: Highlights are stretched to this far below white.
HIGHLIGHT_ROOM = 0.07
#: A gain above five shows more noise than scene.
LEAST_TRANSMISSION = 0.2
#: Light that has crossed coloured haze carries this power of its colour.
TINT_POWER = 0.15
#: At night, what the glow hid is exposed more by up to this factor, except within this of a lamp.
MOST_NIGHT_GAIN = 2.0
LAMP_BLUR = 0.02
