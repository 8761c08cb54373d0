"""The tuned numbers of "auto" denoising. ``python -m benchmarks.fit noise`` refits them."""

# Measuring the noise

#: Noise is much the same everywhere. If typical blocks are more than this many times as busy as
#: quiet ones, even the quiet ones hold some of the photo's own colour...
BUSY_RATIO = 1.3
#: ...and this share of the excess is taken off, at all scales but the finest.
DOUBT = 0.5
#: Noise of any grain falls by half per scale in the end, while a photo's colour grows. From one
#: scale to the next, this share of any slower fall is expected to last...
TREND_MEMORY = 0.75
#: ...a coarse scale may measure this many times what is then expected...
TREND_SLACK = 1.05
#: ...and one too coarse to measure has at most this share of the one before.
MOST_UNMEASURED = 0.6
#: A photo's own lines stand out by chance; JPEG's grid does by more than this.
GRID_RATIO = 1.3

# Filtering

#: JPEG's error does not show in flat blocks. The steps between blocks stand in for it: this many
#: times their size at the finest scale, and less by this factor at each further one.
BLOCKING_GAIN = 1.5
BLOCKING_DECAY = 0.7
#: Statistics come from a window of this σ in pixels. It grows more slowly than the scale: coarse
#: bands hold more signal, and can afford to adapt more closely to it.
WINDOW = 5.15
WINDOW_GROWTH = 1.4
#: A local variance is itself noisy, so one that is not this many times the noise's is discarded.
#: The margin shrinks at each scale, where windows hold more signal.
MARGIN = 1.8
MARGIN_DECAY = 0.92
