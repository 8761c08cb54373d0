"""The features of a scene that tell its faults: tones, veil, colour, layout and flatness.

Each is one number with a name. Ratios are logarithms, and what is added before a logarithm is about
the least difference that matters. The classifier learns what each value means, so nothing here
decides anything.
"""

from typing import Any

import numpy as np

from ..._core.filters import box, maximum, minimum, quantiles
from ..._core.stream import Array
from ..._core.thumbnail.thumbnail import Thumbnail, averaged, luma
from ...color._color_map import SIDE
from ...color._illuminant.preset import predict_preset

Features = dict[str, Any]

_WINDOW = 3  # a radius in cells: most such windows of a clear photo hold a shadow
_BLACK, _DIM = 0.03, 0.75
_SAME = 1.5 / 255  # neighbours in a drawing differ by less, even in a JPEG
_EDGE = 0.12


def _mean(values: Array, weights: Array) -> Any:
    return (values * weights).sum(axis=-1) / (weights.sum() + 1e-12)


def _correlation(a: Array, b: Array) -> float:
    a, b = a - a.mean(), b - b.mean()
    return float((a * b).mean() / (a.std() * b.std() + 1e-6))


class _Cells:
    """The valid cells of a thumbnail, each with what surrounds it."""

    def __init__(self, rgb: Array, valid: Array) -> None:
        #: Colours are judged as if a dim photo had been brightened, since that would show them.
        self.gain = _DIM / float(np.clip(quantiles(rgb.max(axis=0)[valid], 0.98), 0.05, _DIM))
        self.black = _BLACK / self.gain
        y, logs = luma(rgb), np.log(rgb + np.float32(self.black))
        smooth = np.stack([box(plane, 1, 1) for plane in rgb])
        rows, cols = (np.linspace(-1, 1, n, dtype=np.float32) for n in y.shape)
        planes = [y, *rgb, *np.abs(rgb - smooth), logs[0] - logs[2]]
        planes += [logs[1] - (logs[0] + logs[2]) / 2, minimum(rgb.min(axis=0), _WINDOW, 1)]
        planes += [maximum(y, _WINDOW, 1), minimum(y, _WINDOW, 1)]
        planes += [box(np.abs(y - luma(smooth)), _WINDOW, 1)]
        planes += np.broadcast_arrays(-rows[:, None], np.hypot(rows[:, None], cols))
        cells = np.reshape(planes, (len(planes), -1)).compress(valid.ravel(), axis=1)
        self.y, self.rgb, self.edges = cells[0], cells[1:4], cells[4:7]
        self.warm, self.green, self.dark_channel, self.ceiling, self.floor = cells[7:12]
        self.detail, self.height, self.radius = cells[12:]
        self.value = self.rgb.max(axis=0)
        self.saturation = (self.value - self.rgb.min(axis=0)) / (self.value + self.black)
        self.levels = quantiles(self.y, [0.003, 0.25, 0.5, 0.9, 0.997]).tolist()
        self.tone = np.clip((self.y - self.levels[0]) / (np.ptp(self.levels) + 0.01), 0, 1)


def _tones(cells: _Cells) -> Features:
    black, quartile, median, light, white = cells.levels
    return {
        "black point": black,
        "black over white": (black + 0.01) / (white + 0.01),
        "shadow level": np.log(quartile + _BLACK),
        "median level": np.log(median + _BLACK),
        "light level": np.log(light + _BLACK),
        "white point": quantiles(cells.value, 0.997),
        "tonal range": np.log(white - black + _BLACK),
        "mean tone within the range": cells.tone.mean(),
        "area of shadows": np.mean((cells.y > 0.03) & (cells.y < 0.22)),
        "area of black": np.mean(cells.y <= 0.03),
        "area of highlights": np.mean(cells.value > 0.8),
    }


def _veil(cells: _Cells) -> Features:
    contrast = cells.ceiling - cells.floor
    paleness = (cells.dark_channel + 0.01) / (cells.ceiling + 0.01)
    textured = np.minimum(cells.detail, 0.01)
    log_contrast, span = np.log(contrast + 0.02), np.ptp(cells.levels) + _BLACK
    low, middle = quantiles(cells.floor, [0.02, 0.4])
    return {
        "paleness where there is contrast": _mean(paleness, contrast**2),
        "pale area with detail": np.mean(textured * (paleness > 0.5)) * 100,
        "paleness at the top": _mean(paleness, textured * (cells.height > 0)),
        "local contrast": log_contrast.mean(),
        "detail within the range": np.log(cells.detail.mean() / span + 0.002),
        "fine detail within local contrast": cells.detail.mean() / (contrast.mean() + 1e-3),
        "unevenness of the shadows": (middle - low) / span,
        "contrast lost as shadows rise": _correlation(cells.dark_channel, log_contrast),
        "glow": cells.floor.mean() / (cells.y.mean() + 0.01),
    }


def _cast(cells: _Cells) -> Features:
    floor = cells.black / 3
    lit = cells.value * (cells.rgb.min(axis=0) < 0.95) + 1e-6
    chroma, red, green, blue = np.stack([cells.warm, cells.green]), *cells.rgb
    mean, bright = _mean(chroma, lit), _mean(chroma, lit * cells.tone**6)
    edges = np.log(cells.edges.mean(axis=1) + 1e-4)
    seen = cells.value >= 0.3 * cells.value.mean()
    over = [red - np.maximum(green, blue), green - np.maximum(red, blue), blue - red]
    reddest, greenest, bluest = quantiles(
        (over / (cells.value + cells.black))[:, seen][:, ::2], 0.97
    )
    return {
        "warmth": mean[0],
        "greenness": mean[1],
        "warmth of the highlights": bright[0],
        "greenness of the highlights": bright[1],
        "warmth of the edges": edges[0] - edges[2],
        "greenness of the edges": edges[1] - (edges[0] + edges[2]) / 2,
        "lack of red": np.log((max(green.mean(), blue.mean()) + floor) / (red.mean() + floor)),
        "green over red": np.log((green.mean() + floor) / (red.mean() + floor)),
        "reddest colour": reddest,
        "greenest colour": greenest,
        "bluest colour": bluest,
        "neutral area": _mean(cells.saturation < 0.12, lit),
    }


def _dyes(cells: _Cells) -> Features:
    chroma, span = cells.rgb[::2] - cells.y, np.ptp(cells.levels) + _BLACK
    mean, tone = chroma.mean(axis=1), cells.y - cells.y.mean()
    slopes = (chroma * tone).mean(axis=1) / (tone.var() + 1e-8)
    own = chroma - mean[:, None] - slopes[:, None] * tone
    red, green, blue = shadows = _mean(cells.rgb, (1 - cells.tone) ** 8)
    return {
        "saturation": _mean(cells.saturation, cells.value),
        "tint": np.log(np.hypot(*mean) / span + 0.02),
        "variety of colour": np.log(np.abs(own).mean() / span + 0.002),
        "tint of the shadows": np.ptp(shadows),
        "magenta in the shadows": (red + blue) / 2 - green,
        "red in the shadows": red - blue,
        "lowest channel of the shadows": shadows.min(),
    }


def _layout(cells: _Cells) -> Features:
    shaded, top = cells.y < 0.25, cells.height > 0.3
    sky = top * cells.value**2 / (cells.detail + 0.004)
    return {
        "brighter at the top": _mean(cells.y, top) - _mean(cells.y, cells.height < -0.3),
        "brighter in the middle": _mean(cells.y, cells.radius < 0.6) - cells.y.mean(),
        "detail in the shadows": np.log(np.mean(shaded * np.minimum(cells.detail, 0.012)) + 1e-4),
        "colour in the shadows": _mean(cells.saturation, shaded),
        "area of deep shade at the bottom": _mean(cells.y < 0.2, cells.height < 0),
        "area of mid-tones": np.mean(np.abs(cells.y - 0.45) < 0.17),
        "detail in the lights": np.log(_mean(cells.detail, cells.tone**3) + 1e-3),
        "warmth of the sky": _mean(cells.warm, sky),
        "change of colour in the sky": np.log(
            _mean(np.abs(cells.warm - _mean(cells.warm, sky)), sky) + 0.02
        ),
    }


def _flatness(sample: Thumbnail) -> Features:
    """Screenshots, documents and drawings are plain areas with sharp edges between them."""
    y, valid = sample.luminance[::2], sample.valid_cells[::2]
    steps = np.abs(np.diff(y))[valid[:, 1:] & valid[:, :-1]] if y.shape[1] > 1 else np.zeros(0)
    plain, sharp = np.count_nonzero(steps < _SAME), np.count_nonzero(steps > _EDGE)
    counts = np.bincount((y[valid] * 127.5 + 0.5).astype(np.intp), minlength=4)
    return {
        "area of the four commonest levels": np.sort(counts)[-4:].sum() / (counts.sum() + 1),
        "plain area": plain / (len(steps) + 1),
        "sharp edges among all steps": np.log(sharp / (len(steps) - plain + 1) + 0.01),
    }


def scene_features(sample: Thumbnail) -> Features:
    """Describe a sample of a few hundred pixels a side, with values in [0, 1]."""
    rgb, valid = averaged(sample.rgb, sample.valid_cells, SIDE)
    cells = _Cells(rgb, valid)
    features = _tones(cells) | _veil(cells) | _cast(cells) | _dyes(cells) | _layout(cells)
    evidence, _ = predict_preset(np.minimum(cells.gain * rgb, 1), valid)
    return features | _flatness(sample) | {"wrong preset": evidence}
