"""The tuned numbers of colorizing a film.

Those for matching were chosen one at a time, by the PSNR of 24 frames after a true key, on a clip
of tennis and one of a reef. The quality benchmark "film" measures them there and on other clips.
"""

# Matching. Sizes are in pixels of the reduced frames.

#: Frames are reduced to this. Chroma is smooth, and a fit to the luminance restores its edges.
WORKING_PIXELS = 140_000
#: A blur that takes the grain out of the luminance, and the radius of a patch's surroundings.
GRAIN_BLUR = 0.5
CONTEXT_RADIUS = 6
#: The weights of texture and of the tracked colour, beside luminance, in telling patches apart.
TEXTURE_WEIGHT = 4.0
COLOR_WEIGHT = 0.2
#: How far a random search goes from the last frame's match: in the neighbour, and in the key.
#: A wider one in the neighbour finds more false matches than true ones.
NEIGHBOR_RADIUS = 16
KEY_RADIUS = 64

# Choosing between matches. A residual is in levels for each pixel.

#: This is added to each residual, which keeps a perfect match from outvoting all others.
RESIDUAL_OFFSET = 1.5
#: The variance of relative chroma that a squared residual adds, in the neighbour and in the key.
NEIGHBOR_NOISE = 2e-6
KEY_NOISE = 3e-6
#: The variance that even a perfect match in the key has, since like greys may differ in colour.
KEY_DOUBT = 1e-4
#: A fit to the luminance smooths chroma. At this variance, half of what it removes is put back.
SURE_VARIANCE = 1e-3

# Shots and keys

#: Signatures get this mean and deviation, so that flicker does not change them.
SIGNATURE_MEAN = 0.5
SIGNATURE_DEVIATION = 0.2
#: On that scale, unrelated pictures differ by about 0.24. A jump below this is a splice or a jolt.
MIN_CUT = 0.08
#: A long shot is offered a key for each so many seconds. Fast motion needs more.
SECONDS_FOR_A_KEY = 3.0
#: The share of a frame's strongest details that its key must have too. By chance it is a half.
MIN_AGREEMENT = 0.8
