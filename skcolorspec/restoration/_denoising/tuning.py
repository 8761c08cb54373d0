"""The tuned numbers of "auto" denoising.

``python -m benchmarks.training.constants noise`` refits them.
"""

# Measuring the noise

#: Noise is much the same everywhere. If typical blocks are more than this many times as busy as
#: quiet ones, even the quiet ones hold some of the photo's own colour...
BUSY_RATIO = 1.3
#: ...and this fraction of the excess is taken off, at all scales but the finest.
TEXTURE_DISCOUNT = 0.65
#: A photo that is texture all over has chroma of about this fraction of its luminance's detail.
TEXTURE_CHROMA = 0.1
#: Noise of any grain falls by half per scale in the end, while a photo's colour grows. From one
#: scale to the next, this fraction of any slower fall is expected to last...
TREND_MEMORY = 0.667
#: ...a coarse scale may measure this many times what is then expected...
TREND_SLACK = 0.9
#: ...and one too coarse to measure has at most this fraction of the one before.
MAX_UNMEASURED = 0.5
#: A camera's blotches are read in this fraction of the blocks, those with the flattest luminance,
#: at this quantile of their chroma...
FLAT_FRACTION = 0.4
FLAT_QUANTILE = 0.6
#: ...if that is about as busy as their luminance. In a clean photo it is a quarter of it or less.
NOISY_NONE = 0.3
NOISY_FULL = 0.55
#: Such blotches are at most this many times the scale before, and less by this at each further one.
MAX_GROWTH = 2.4
GROWTH_DECAY = 0.75
#: Nor are they more than this many times the quietest blocks, unless JPEG has flattened those.
MAX_OVER_QUIET = 1.6
#: `TEXTURE_DISCOUNT`, for the blocks of one brightness.
LEVEL_TEXTURE_DISCOUNT = 0.385
#: Noise below this fraction of white is mostly rounding, and is not compared between brightnesses.
MIN_TO_COMPARE = 0.003
#: A brightness whose noise is within this fraction of the whole's differs by chance.
LEVEL_SLACK = 0.05
#: The bounds on its ratio to the whole's, and to that of any darker level.
MIN_LEVEL_GAIN = 0.6
MAX_LEVEL_GAIN = 8.0
MAX_RISE = 1.5
#: A photo's own lines stand out by chance; JPEG's grid does by more than this.
GRID_RATIO = 1.18

# Filtering

#: JPEG's error does not show in flat blocks. The steps between blocks stand in for it: this many
#: times their size at the scale of 2 pixels, and less by this factor at each one away from it.
BLOCKING_GAIN = 1.2
BLOCKING_DECAY = 0.727
#: Statistics come from a window of this σ in pixels. It grows more slowly than the scale: coarse
#: bands hold more signal, and can afford to adapt more closely to it.
WINDOW = 5.0
WINDOW_GROWTH = 1.4
#: A local variance is itself noisy, so one that is not this many times the noise's is discarded.
#: The margin shrinks at each scale, where windows hold more signal.
MARGIN = 1.98
MARGIN_DECAY = 0.88
#: The finest detail is judged pixel by pixel, and so needs a margin of four standard deviations.
FINEST_MARGIN = 16.0
