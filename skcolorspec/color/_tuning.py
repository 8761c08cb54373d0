"""The tuned numbers of the "auto" white balance. ``python -m benchmarks.fit light`` refits them."""

#: Contrast of log chromaticity below this is noise, and does not make a surface any greyer.
COLOR_NOISE = 5e-4
#: How sharply the greyest surfaces outvote the rest.
GRAYNESS_POWER = 4.0
#: The radius, as a share of the longer side, within which something reflects each channel well.
MAXIMA_WINDOW = 0.05
#: The share of each channel that is passed over as glints, on the way to its brightest value.
BRIGHTEST_SHARE = 0.01
#: Skin, wood, soil and leaves all reflect more red than blue, so every cue is too warm. The
#: estimate is cooled by this much of the spread of log(R / B), but by no more than the second.
COOLING = 0.2
MOST_COOLING = 0.05
