"""Lookup tables."""

import functools
import zlib
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arguments import check_number
from .._core.arrays import FLOAT_LIMIT, as_array, check_samples, white_level
from .._core.correction import PointOperation
from .._core.docs import documented
from .._core.lazy import per_pixel
from .._core.picture import Picture, check_colors
from .._core.steps import chainable
from .._core.stream import Array

MAX_SIZE = 256  # points along an axis, as in the format .cube
_SAMPLED_SIZE = 65

#: The R, G and B that the first entry stands for, and those of the last.
Domain = tuple[tuple[float, ...], tuple[float, ...]]
UNIT: Domain = (0, 0, 0), (1, 1, 1)


def identity_lut(size: int) -> Array:
    return np.moveaxis(np.indices((size,) * 3) / (size - 1), 0, -1).copy()


class Lut(NamedTuple):
    """A 3-D table, a curve for each channel, or such curves (a shaper) before a table."""

    table: Array | None
    domain: Domain = UNIT
    curves: Array | None = None  # (length, 3)
    curve_domain: Domain = UNIT
    comments: tuple[str, ...] = ()  # on how it was made

    @property
    def is_plain(self) -> bool:
        return self.curves is None and self.domain == UNIT

    def _shaper(self) -> tuple[Array, Domain]:
        """Return curves that end on the table's [0, 1], and their domain."""
        if self.curves is None:
            return np.array(() if self.is_plain else UNIT), self.domain
        low, high = np.array(self.domain)
        return (self.curves - low) / (high - low), self.curve_domain

    def apply(self, picture: Picture, strength: float = 1) -> Array:
        """Look up a picture's colours. The kernel reads entries in the precision of the result."""
        curves, (low, high) = self._shaper()
        table = identity_lut(2) if self.table is None else self.table
        head = [len(table), len(curves), strength, *low, *high]
        parameters = np.empty(len(head) + curves.size + table.size)
        parameters[: len(head)] = head
        dtype = np.float64 if picture.result_dtype == np.float64 else np.float32
        entries = parameters[len(head) :].view(dtype)
        entries[: curves.size] = curves.ravel()
        entries[curves.size :][: table.size].reshape(table.shape)[:] = table
        return picture.render(_kernels.lut.LOOK_UP, [picture.rgb], parameters)

    def as_array(self) -> Array:
        """Return what users get: a table on [0, 1]."""
        if self.table is not None and self.is_plain:
            return _sampled(self.table, self) if self.comments else self.table
        # The kernel clips its results, so the entries pass through it on a scale that fits.
        entries: Any = self.curves if self.table is None else self.table
        least, span = min(entries.min(), 0), max(entries.max(), 1) - min(entries.min(), 0)
        colors = identity_lut(max(_SAMPLED_SIZE, 0 if self.table is None else len(self.table)))
        scaled = (entries - least) / span
        fitted = self._replace(curves=scaled) if self.table is None else self._replace(table=scaled)
        values = least + span * fitted.apply(Picture(colors, colors.dtype, -1, 1))
        return _sampled(values, self)


class SampledLut(np.ndarray):
    """A table that remembers the `Lut` that it was sampled from, until its values are changed."""

    origin: tuple[Lut, int] | None  # and the checksum of the samples

    def __array_finalize__(self, other: Any) -> None:
        self.origin = getattr(other, "origin", None)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else array

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return _with_origin, (np.asarray(self), self.origin)


def _with_origin(values: Array, origin: tuple[Lut, int] | None) -> SampledLut:
    table = values.view(SampledLut)
    table.origin = origin
    return table


def _sampled(values: Array, lut: Lut) -> SampledLut:
    return _with_origin(values, (lut, zlib.crc32(np.ascontiguousarray(values).data)))


def check_lut(lut: ArrayLike) -> Lut:
    """Return a table as floats on the [0, 1] scale, or what it was sampled from."""
    table = as_array("lut", lut)
    if table.shape != (*table.shape[:1] * 3, 3) or not 2 <= len(table) <= MAX_SIZE:
        raise ValueError(
            f"`lut` has shape {table.shape}; it needs (size, size, size, 3), with a size from 2 to "
            f"{MAX_SIZE}. Read a .cube file with `io.read_lut`."
        )
    origin = lut.origin if isinstance(lut, SampledLut) else None
    if origin and origin[1] == zlib.crc32(np.ascontiguousarray(table).data):
        return origin[0]
    table = check_samples("lut", table, 1, 16 * FLOAT_LIMIT)  # one for HDR may go far above 1
    return Lut(table / white_level(table.dtype) if table.dtype.kind == "u" else table)


class _Lookup(PointOperation):
    may_tint = True
    may_clip = True


def _configure(lut: ArrayLike, strength: float) -> list[PointOperation]:
    strength = check_number("strength", strength, 0, 1)
    look_up = functools.partial(check_lut(lut).apply, strength=strength)
    return [_Lookup(look_up, strength=strength)]


@chainable(_configure)
@per_pixel("image")
@documented
def apply_lut(
    image: ArrayLike,
    lut: ArrayLike,
    *,
    strength: float = 1,
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Replace each colour by its value in a 3-D lookup table (LUT).

    Parameters
    ----------
    $colors
    lut : (size, size, size, 3) array
        ``lut[r, g, b]`` is the result for the colour ``(r, g, b) / (size - 1)``. It comes from
        `skcolorspec.Pipeline.to_lut` or `skcolorspec.io.read_lut`.
    strength : float, optional
        From 0, which changes nothing, to 1. The result is mixed with the image.
    $common

    Returns
    -------
    $same

    Notes
    -----
    The interpolation is tetrahedral, as in video editors and in FFmpeg's ``lut3d``. Each cell is
    split into six tetrahedra around its grey diagonal, so a grey depends only on grey entries.
    As in those programs, colours and results outside [0, 1] are clipped.

    Examples
    --------
    >>> import numpy as np
    >>> from skcolorspec.color import apply_lut
    >>> negative = 1.0 - np.moveaxis(np.indices((2, 2, 2)), 0, -1)
    >>> apply_lut([0.2, 0.5, 0.9], negative).round(3)
    array([0.8, 0.5, 0.1])
    """
    (operation,) = _configure(lut, strength)
    return operation.function(check_colors(image, channel_axis, workers))
