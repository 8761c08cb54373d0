"""The numbers of `restore_faded` that are not learned. Most were set by eye."""

#: A picture is monochrome if its luminance explains its chroma but for the second of these, as a
#: fraction of the luminance's range. From the first on it has colours of its own.
MONOCHROME_NONE = 0.014
MONOCHROME_FULL = 0.009
#: The stretch of a monochrome print leaves this margin for the extremes that a thumbnail misses.
MARGIN = 0.04
#: The mean luminance goes this fraction of the way to a mid-tone.
MID_TONE = 0.45
MID_TONE_WEIGHT = 0.4
#: The map is trusted this far beyond each channel's range, as a fraction of it.
REACH = 0.12
#: A restored colour photo whose mean luminance is above this goes this fraction of the way down.
DARKENED_ABOVE = 0.36
DARKENING = 0.14
