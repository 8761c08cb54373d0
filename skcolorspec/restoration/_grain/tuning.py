"""The tuned numbers of `denoise_luminance`.

``python -m benchmarks.training.constants grain`` refits them.
"""

# Measuring the noise

#: It is read in this fraction of the blocks of each brightness, those with the least detail.
FLAT_FRACTION = 0.2
#: Noise is at most this many times that of any darker level, and the second number times that of
#: any lighter one. More is texture.
MAX_RISE = 1.15
MAX_FALL = 5.0
#: The lowest band also holds shading, so it is at most this many times the next.
MAX_LOWEST = 1.4
#: What is found there is noise as far as it shows one of three signs. Its middle frequencies are
#: few times its highest; the quietest blocks have much of a typical one's detail; or it is a small
#: fraction of white.
FLAT_NONE = 2.0
FLAT_FULL = 1.5
UNIFORM_NONE = 0.25
UNIFORM_FULL = 0.45
WEAK_NONE = 0.06
WEAK_FULL = 0.022

# Filtering

#: A coefficient of this many standard deviations of the noise is halved.
THRESHOLD = 2.25
#: A camera that smooths its noise leaves specks, which are sharp and far above their deviation. So
#: the thresholds get a floor: the root of this times the excess of the coarse bands...
SPECK_GAIN = 0.22
#: ...up to this, in a photo whose typical detail is so few times the noise.
MAX_SPECK = 0.085
SOFT_NONE = 4.0
SOFT_FULL = 2.0
#: In the second pass, a coefficient is halved if the first left this fraction of its threshold.
WIENER_THRESHOLD = 0.47
#: The fraction of the noise that stays, since a surface with none looks like plastic.
KEPT = 0.03
