"""The tuned numbers of "auto" under water. ``python -m benchmarks.fit water`` refits them.

Blurs are shares of the picture's longer side. Values are on a scale where the picture's white is 1.
"""

#: The picture's white is this many times its peak, so that a dim copy gets the same correction.
HEADROOM = 1.1

# The stretch

#: The share of each channel that is clipped at either end: specks and glints.
CLIPPED_SHARE = 0.0035
#: The most that the strongest channel gains. Beyond it there is more noise than scene.
MOST_GAIN = 5.0
#: A channel that the water has all but erased would be stretched into blotches, so none gains more
#: than this many times what the strongest does, nor more than the second number in all.
MOST_GAIN_RATIO = 2.2
MOST_WEAK_GAIN = 10.0
#: The most that fine detail gains, since it is also where the noise is.
MOST_DETAIL_GAIN = 2.5

# The balance

#: How far the channels' means go towards grey. Not all the way, since water should stay tinted.
GRAY_PULL = 0.6
#: A well-exposed photo has this mean, and the picture's goes this share of the way to it.
MID_TONE = 0.46
MID_TONE_PULL = 0.25
#: The steepest slope of the curve that moves a mean, at black or at white.
MOST_BEND = 3.0

# Evening out. Cast and veil grow with distance, so part of what is left of them goes locally.

#: The width of that local mean, and the shares of its colour and of its brightness that go.
LOCAL_BLUR = 0.15
LOCAL_CAST = 0.25
LOCAL_LIGHT = 0.1
#: Contrast within this radius is raised by this share, up to edges whose variance is
#: above the last number.
CLARITY_WINDOW = 0.08
CLARITY = 0.3
CLARITY_EPS = 0.02
#: Those changes fade towards black and white, down to this share, so that little is clipped.
END_SHARE = 0.2
