"""Carry the colour of a key through the frames that follow it, forwards or backwards in time.

Each frame is matched with its neighbour, so that a moving thing keeps its colour, and with the key,
so that colour neither fades nor smears. Each way gives a chroma and its variance, and the two are
joined as in a Kalman filter. Meyer, Cornillère, Djelouah, Schroers and Gross also join these two
ways, with networks, in "Deep Video Color Propagation", 2018, arXiv:1808.03232.
"""

from typing import NamedTuple

import numpy as np

from ... import _kernels
from ..._core.filters import box, gaussian
from ..._core.stream import Array
from ...restoration._colorizing.patches import contrast_gain, deviation
from ...restoration._colorizing.propagate import headroom
from . import tuning as tuned

_PATCH, _SPACING = 8, 2
_PASSES = 2  # one in each direction. They are enough, since each search starts from the last.


class Estimate(NamedTuple):
    """The U and V of a reduced frame, and their variance. A `Tracker` divides by `headroom`."""

    chroma: Array
    variance: Array

    def joined(self, other: "Estimate") -> "Estimate":
        """Weigh two estimates by how sure each is."""
        share = self.variance / (self.variance + other.variance)
        chroma = self.chroma + share * (other.chroma - self.chroma)
        return Estimate(chroma, self.variance * (1 - share))


def _padded(planes: Array) -> Array:
    """Extend planes to where a last patch ends."""
    extra = [(0, max(_PATCH - side, side % _SPACING)) for side in planes.shape[-2:]]
    return np.pad(planes, [(0, 0)] * (planes.ndim - 2) + extra, "edge")


def _as_bytes(*planes: Array) -> Array:
    features = np.empty((*planes[0].shape, len(planes)), np.uint8)
    for index, plane in enumerate(planes):
        features[..., index] = np.clip(255 * plane + 0.5, 0, 255)
    return features


class _Exposure(NamedTuple):
    """A change of luminance that undoes flicker."""

    gain: float = 1
    offset: float = 0

    @classmethod
    def between(cls, luminance: Array, model: Array) -> "_Exposure":
        gain = float(contrast_gain(luminance, model))
        return cls(gain, float(model.mean() - gain * luminance.mean()))


class _Features:
    """What tells the patches of a frame apart."""

    def __init__(self, luminance: Array, threads: int) -> None:
        self.luminance = gaussian(luminance, tuned.GRAIN_BLUR, threads)
        self.texture = tuned.TEXTURE_WEIGHT * deviation(luminance, 2, threads)
        self.context = box(luminance, tuned.CONTEXT_RADIUS, threads)
        self.texture_context = box(self.texture, tuned.CONTEXT_RADIUS, threads)
        self.headroom = headroom(self.luminance)

    def for_motion(self, exposure: _Exposure) -> Array:
        gain, offset = exposure
        tones = gain * self.luminance + offset, gain * self.context + offset
        return _as_bytes(*tones, gain * self.texture, gain * self.texture_context)

    def for_key(self, exposure: _Exposure, chroma: Array) -> Array:
        gain, offset = exposure
        colors = 0.5 + tuned.COLOR_WEIGHT * self.headroom * chroma
        return _as_bytes(gain * self.luminance + offset, gain * self.texture, *colors)

    def context_at(self, field: Array) -> Array:
        """Return the context at the centres of some of the matched patches."""
        rows, cols = np.moveaxis(field[::4, ::4, :2], -1, 0) + _PATCH // 2
        return self.context[rows, cols]


def _motionless(shape: tuple[int, ...]) -> Array:
    """Return the field that matches each patch with the one in its own place."""
    rows, cols = np.mgrid[: shape[0] - _PATCH + 1 : _SPACING, : shape[1] - _PATCH + 1 : _SPACING]
    return np.stack([rows, cols, np.zeros_like(rows)], axis=-1).astype(np.int32)


def _chained(first: Array, second: Array) -> Array:
    """Follow one field of matches, and then another."""
    cells, within = np.divmod(first[..., :2], _SPACING)
    field = second[cells[..., 0], cells[..., 1]]
    field[..., :2] += within
    return field


def _moments(estimate: Estimate) -> Array:
    """Return U, V, their expected square, and 1. Weighted sums of these describe a mixture."""
    u, v = estimate.chroma
    return np.stack([u, v, u * u + v * v + estimate.variance, np.ones_like(u)], axis=-1)


class Tracker:
    """Follows the frames of one shot, from a key with this luminance and chroma."""

    def __init__(self, luminance: Array, chroma: Array, threads: int) -> None:
        self._threads, self._steps = threads, 0
        self._key = self._last = _Features(_padded(luminance), threads)
        shape = self._key.luminance.shape
        self._estimate = Estimate(_padded(chroma) / self._key.headroom, np.zeros(shape, np.float32))
        self._key_features = self._key.for_key(_Exposure(), self._estimate.chroma)
        self._key_moments = _moments(self._estimate)
        self._in_place = self._to_last = self._to_key = _motionless(shape)
        ones = np.ones(self._in_place.shape[:2], np.float32)
        self._voters = self._pasted(self._key_moments, self._in_place, ones)[3]

    def _search(self, target: Array, source: Array, field: Array, radius: int) -> Array:
        for count in range(_PASSES):
            seed = (self._steps * _PASSES + count) << 32
            field = _kernels.patchmatch.improve(
                target, source, _PATCH, field, count % 2 == 0, radius, seed, self._threads, _SPACING
            )
        return field

    def _pasted(self, moments: Array, field: Array, confidence: Array) -> Array:
        sums = _kernels.patchmatch.paste(moments, field, confidence, _SPACING, self._threads)
        return np.moveaxis(sums, -1, 0)

    def _vote(self, moments: Array, field: Array, noise: float) -> Estimate:
        """Average the matches over each pixel. It is unsure if they are poor, or disagree."""
        residual = field[..., 2].astype(np.float32) / _PATCH**2 + tuned.RESIDUAL_OFFSET
        sums = self._pasted(moments, field, 1 / (residual * residual))
        scale = 1 / sums[3]
        u, v = sums[0] * scale, sums[1] * scale
        spread = np.maximum(sums[2] * scale - u * u - v * v, 0)
        return Estimate(np.stack([u, v]), spread + noise * self._voters * scale)

    def _from_neighbor(self, frame: _Features) -> Estimate:
        exposure = _Exposure.between(frame.context[::4, ::4], self._last.context[::4, ::4])
        images = frame.for_motion(exposure), self._last.for_motion(_Exposure())
        self._to_last = self._search(*images, self._to_last, tuned.NEIGHBOR_RADIUS)
        return self._vote(_moments(self._estimate), self._to_last, tuned.NEIGHBOR_NOISE)

    def _from_key(self, frame: _Features, tracked: Estimate) -> Estimate:
        """Search from where the motion leads, for patches that also have the tracked colour."""
        start = _chained(self._to_last, self._to_key)
        exposure = _Exposure.between(frame.context_at(self._in_place), self._key.context_at(start))
        images = frame.for_key(exposure, tracked.chroma), self._key_features
        self._to_key = self._search(*images, start, tuned.KEY_RADIUS)
        chroma, variance = self._vote(self._key_moments, self._to_key, tuned.KEY_NOISE)
        return Estimate(chroma, variance + tuned.KEY_DOUBT)

    def follow(self, luminance: Array) -> Estimate:
        """Return the chroma of the next frame.

        Its variance is multiplied by the distance from the key, as errors add up unseen. So the
        estimates from two keys cross-fade where both match well.
        """
        self._steps += 1
        frame = _Features(_padded(luminance), self._threads)
        tracked = self._from_neighbor(frame)
        self._estimate, self._last = tracked.joined(self._from_key(frame, tracked)), frame
        (rows, cols), (chroma, variance) = luminance.shape, self._estimate
        absolute = (chroma * frame.headroom)[:, :rows, :cols]
        return Estimate(absolute, self._steps * variance[:rows, :cols])
