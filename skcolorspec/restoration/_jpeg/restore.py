"""Restoration of JPEG files."""

import functools

import numpy as np
from numpy.typing import DTypeLike

from ... import _kernels
from ..._core.arguments import check_number, shown
from ..._core.colorimetry import BT601
from ..._core.docs import documented
from ..._core.solver import warn
from ..._core.stream import Array, interleaved, stream
from ..._core.threads import resolve_workers
from ...io._codecs.jpeg_coefficients import Coefficients
from ...io._read import MAX_PIXELS, Photo, Source, name_of, read_photo
from . import tuning as tuned
from .blocks import HIGHEST, LOWEST, deblocked
from .chroma import restored_chroma

_RED, _GREEN, _BLUE = BT601
_FROM_CB, _FROM_CR = 2 * (1 - _BLUE), 2 * (1 - _RED)
_TO_RGB = np.array(
    [(1, 0, _FROM_CR), (1, -_FROM_CB * _BLUE / _GREEN, -_FROM_CR * _RED / _GREEN), (1, _FROM_CB, 0)]
)


def _rebuild(dtype: np.dtype, threads: int, stored: Coefficients) -> Array:
    """Return the pixels, with the channels last."""
    (first, *others), (rows, cols) = stored
    shrinkage = tuned.GAIN, tuned.LIMIT, tuned.ZERO_GAIN, tuned.ZERO_LIMIT
    y = deblocked(first, tuned.THRESHOLD, shrinkage, threads)
    np.clip(y, LOWEST, HIGHEST, out=y)
    chroma = (
        restored_chroma(y, others, threads)
        if others
        else np.broadcast_to(np.float32(0), (2, *y.shape))
    )
    result = np.empty((rows, cols, len(stored.channels)), dtype)
    sources = [interleaved(planes)[:rows, :cols] for planes in (y, chroma)]
    parameters = (*BT601, *(_TO_RGB / 255).ravel(), LOWEST, 0, 0)
    stream(_kernels.projection.AFFINE_TO_RGB, sources, [result], parameters, threads=threads)
    return result


def restored_photo(
    file: Source, dtype: DTypeLike, max_pixels: float, keep_gamut: bool, workers: int | None
) -> Photo:
    rebuild = functools.partial(_rebuild, np.dtype(dtype), resolve_workers(workers))
    return read_photo(file, max_pixels, keep_gamut, rebuild)


def read_restored(file: Source, max_pixels: float, keep_gamut: bool, workers: int | None) -> Photo:
    """Read a file for the step ``restore-jpeg``."""
    return restored_photo(file, np.uint8, max_pixels, keep_gamut, workers)


def _check_dtype(dtype: DTypeLike) -> np.dtype:
    try:
        if dtype is not None and np.dtype(dtype).char in "BHefd":
            return np.dtype(dtype)
    except TypeError:
        pass
    raise TypeError(f"`dtype` is {shown(dtype)}; choose one of uint8, uint16, float32, float64.")


@documented
def restore_jpeg(
    file: Source,
    *,
    dtype: DTypeLike = np.uint8,
    max_pixels: float = MAX_PIXELS,
    workers: int | None = None,
) -> Array:
    """Read a JPEG file with less blocking, ringing and bleeding of colour.

    Parameters
    ----------
    file : str, path-like or binary file
        A grey or colour JPEG, baseline or progressive, with any usual subsampling. It must be the
        file itself, and not its pixels, since the method needs the stored coefficients.
    dtype : dtype, optional
        `uint8`, `uint16` or a float. The wider ones keep smoothed gradients free of steps.
    max_pixels : int, optional
        A file whose header promises more pixels is refused before any memory is taken for them.
    workers : int, optional
        The number of threads; by default, all that the process may use. The result does not
        depend on it.

    Returns
    -------
    (M, N) or (M, N, 3) array
        The picture, upright and in sRGB, as from `skcolorspec.io.imread`.

    Raises
    ------
    OSError
        As `skcolorspec.io.imread` does. That includes other formats, and JPEGs that are CMYK, RGB,
        of 12 bits, lossless or arithmetically coded.

    Notes
    -----
    A file gives an interval for each cosine coefficient, and a decoder takes its middle. This
    takes a likelier point in it: by shrinking the transform on all 64 shifts of the grid [1]_, and
    by fitting chroma to luminance. A colour outside the gamut gives up chroma. Only the last
    compression of a file that was saved more than once can be undone.

    References
    ----------
    .. [1] A. Nosratinia, "Enhancement of JPEG-Compressed Images by Re-application of JPEG", 2001.

    Examples
    --------
    >>> import io
    >>> from PIL import Image
    >>> from skimage import data, metrics
    >>> from skcolorspec.restoration import restore_jpeg
    >>> cat, file = data.chelsea(), io.BytesIO()
    >>> Image.fromarray(cat).save(file, "JPEG", quality=10)
    >>> _ = file.seek(0)
    >>> bool(metrics.peak_signal_noise_ratio(cat, restore_jpeg(file)) > 29.5)  # decoded: 28.5
    True
    """
    wanted, max_pixels = _check_dtype(dtype), check_number("max_pixels", max_pixels, 1)
    if isinstance(file, np.ndarray):
        raise TypeError(
            "`file` is an array, which has lost the coefficients. Pass the JPEG file itself, or "
            "use `denoise_chroma`."
        )
    working = "f" if wanted.char == "e" else wanted.char
    photo = restored_photo(file, working, max_pixels, False, workers)
    for note in photo.notes:
        warn(f"{name_of(file)}: {note}.")
    return photo.pixels.astype(wanted, copy=False)
