"""The tuned numbers of "auto" colorization.

``python -m benchmarks.training.constants colorize`` refits those that hints use, ``dabs`` those of
the regression, and ``exemplar`` the rest.
"""

# How chroma spreads

#: The headroom for chroma at luminance Y is Y·(1 + this − Y) + this. Neither black nor white has
#: none, since a hint there must still say something.
MIN_HEADROOM = 0.05
#: Dark or pale paint on a mid-tone gains at most this much chroma, or brown would turn orange.
MAX_CHROMA_GAIN = 1.3
#: Edges are taken on the root of the luminance plus this, so that they count in the shadows too.
SHADOW_OFFSET = 0.02
#: A blur in pixels that lets colour cross grain, and the step in that root which then stops it.
GRAIN_BLUR = 0.7
EDGE_STEP = 0.007
#: The variance of luminance below which the final fit of chroma does not follow it.
FIT_EPS = 1e-3
#: The same two for a halved photo. It has lost most of its grain, and its fit has fewer pixels.
HALVED_GRAIN_BLUR = 0.45
HALVED_FIT_EPS = 3e-3
#: On the finer grid, what a hint still misses is blurred by this many pixels. A hint that stands
#: alone there counts against this much of a pixel that misses nothing.
REFINEMENT_BLUR = 2.5
REFINEMENT_DAMPING = 0.7

# The regression for few hints. Sizes are fractions of the longer side.

#: It has this weight up to the first number of clusters of hints, and none from the second on.
REGRESSION_WEIGHT = 0.75
FEW_HINTS = 100
MANY_HINTS = 250
#: The rate at which a walk to the hints gives up, times the square of the longer side. The
#: regression starts at the first of the chances that it does, and acts in full from the second.
WALK_DECAY = 2.5
ISOLATED = 0.18, 0.32
#: Texture is the logarithm of an offset plus the detail below this scale, blurred as the context.
TEXTURE_OFFSET = 0.004
TEXTURE_SCALE = 0.006
CONTEXT_BLUR = 0.005
#: Each kernel's variance, and how fast it falls with grey, context, texture, row and column.
#: The first two tie like surfaces across the picture, and the last ties neighbours.
KERNELS = (
    (4.0, 2.2, 0.9, 0.28, 0.8, 0.06),
    (0.5, 1.1, 2.2, 0.56, 0.13, 0.4),
    (0.3, 2.0, 0.3, 0.07, 7.4, 4.2),
)
#: The prior mean of U and V over the headroom. Most things are a little warm.
TYPICAL_RATIOS = -0.1, 0.06
#: How far a hint lies from the colour of its surface, on the scale of those variances.
HINT_NOISE = 0.1

# Matching an exemplar

#: The weight of the coarser scale's colours, beside luminance, in telling patches apart.
COLOR_WEIGHT = 0.3
#: A match has weight 1 at this residual per pixel, once the second number is added; that keeps a
#: perfect match from outvoting all others.
TYPICAL_RESIDUAL = 0.012
RESIDUAL_OFFSET = 0.003
#: How firmly a vote holds its colour against its neighbours'.
VOTE_STIFFNESS = 2.0
