"""Short colour films, made from still photos, and their grey copies."""

import numpy as np
from skimage import data, draw

from . import BT601

SHAPE = (96, 128)


def to_gray(frame):
    return np.rint(frame @ BT601).astype(np.uint8)


def pan_over(photo, count, speed=2):
    rows, cols = SHAPE
    return [photo[:rows, speed * k :][:, :cols].copy() for k in range(count)]


def cup(count=12):
    return pan_over(data.coffee()[40::3, ::3], count)


def garage(count=12):
    return pan_over(data.stereo_motorcycle()[0][60::4, ::4], count)


def rolling_ball(count=20):
    """Return the frames and the ball's masks. The blue ball has the greys of the brown wall."""
    wall = data.brick()[::4, ::4][: SHAPE[0], : SHAPE[1], None] * [1, 0.75, 0.5] + 20
    skin = data.gravel()[:80:2, :80:2, None] * [0.3, 0.6, 0.8] + [10, 20, 50]
    frames, masks = [], []
    for k in range(count):
        frame, mask = wall.astype(np.uint8), np.zeros(SHAPE, bool)
        rows, cols = draw.disk((20, 20), 18)
        place = rows + 20 + k, cols + 4 * k
        frame[place], mask[place] = skin[rows, cols], True
        frames.append(frame)
        masks.append(mask)
    return frames, masks
