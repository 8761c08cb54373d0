"""The tuned numbers of the "auto" white balance.

``python -m benchmarks.training.constants illuminant`` refits them, and ``mixed`` those of mixed
light.
"""

# The learned estimate. Distances are in log chromaticity, where 0.1 is about 3°.

#: The network is surer of itself than new photos bear out, so its scores are divided by this.
TEMPERATURE = 1.75
#: How far casts lie from neutral: more along the warm and cool of daylight than across it.
GREEN_SPREAD = 0.15
WARM_SPREAD = 0.35
#: The odds, before looking, that a photo has no cast at all.
BALANCED_ODDS = 0.25
#: The second stage is better on a mild cast, so the first fades in between these two scores. The
#: score is how far it differs from the second, less a part of the cast that the second stage can
#: measure by itself.
STRONG_NONE = 0.17
STRONG_FULL = 0.34
MILD_TRUST = 0.3
#: It cannot measure a cast that it finds as large as the first of these, and can up to the second.
MILD_RANGE = 0.65, 0.5
#: Its network hedges between a cast and a scene of that colour, so its change grows by this factor.
BOLDNESS = 1.13
#: A picture whose colours spread less than the first of a pair is taken for grey, and gives its
#: mean. From the second on, it is not. What a mask selects may be a noisy grey card.
PLAIN_SPREADS = 0.02, 0.06
CARD_SPREADS = 0.12, 0.2
#: A sensor's raw values are greener and less colourful than the photos that were learned from.
#: As far as a linear image is both, the ensemble has this weight.
RAW_GREENS = 0.12, 0.25
RAW_SPREADS = 0.65, 0.4
RAW_ENSEMBLE_WEIGHT = 0.85

# Mixed light

#: Surfaces count as nearly grey within these distances, and are averaged over this fraction of the
#: longer side. Where they have less than the last weight, the one illuminant of the scene holds.
MIXED_GREEN_SPREAD = 0.308
MIXED_WARM_SPREAD = 0.643
MIXED_BLUR = 0.0816
MIXED_PRIOR = 0.045
#: The fraction of the local cast that the learned estimate must confirm.
MIXED_NONE = 0.35
MIXED_FULL = 0.9

# The ensemble

#: Contrast of log chromaticity below this is noise, and does not make a surface any greyer.
COLOR_NOISE = 5e-4
#: How sharply the greyest surfaces outvote the rest.
GRAYNESS_POWER = 4.0
#: The radius, as a fraction of the longer side, within which something reflects each channel well.
MAXIMA_WINDOW = 0.05
#: The fraction of each channel that is passed over as glints, on the way to its brightest value.
BRIGHTEST_FRACTION = 0.01
#: Skin, wood, soil and leaves all reflect more red than blue, so every estimator is too warm. The
#: estimate is cooled by this much of the spread of log(R / B), but by no more than the second.
COOLING = 0.2
MAX_COOLING = 0.05
