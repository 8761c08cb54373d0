"""Read and write lookup tables."""

import io
import os
from pathlib import Path

from numpy.typing import ArrayLike

from .._core.docs import documented
from .._core.stream import Array
from ..color._lut import check_lut
from ._atomic import Announce, atomic_file
from ._cube import read_cube, write_cube
from ._formats import HEAD_SIZE, REFUSED, WRITTEN, kind_of, shown
from ._hald import hald_pixels, read_hald
from ._read import explained
from ._write import write_photo


@documented
def read_lut(path: str | os.PathLike[str]) -> Array:
    """Read a lookup table from a .cube file or a HaldCLUT image.

    Parameters
    ----------
    path : path
        The file. Its content decides the format. A .cube file may have comments, a title and any
        line ends.

    Returns
    -------
    (size, size, size, 3) array of float
        The table for `skcolorspec.color.apply_lut`, indexed by red, green and blue on [0, 1]. A
        file with 1-D curves or another domain is sampled on that range. Such an array also
        remembers the file's own entries, and `apply_lut` and `write_lut` use those, unless you
        have changed it.

    Raises
    ------
    ValueError
        If the file is not a valid table. The message names the line.

    Examples
    --------
    >>> from skcolorspec import color, io
    >>> graded = color.apply_lut(io.imread("a.jpg"), io.read_lut("film.cube"))  # doctest: +SKIP
    """
    with Path(path).open("rb") as opened:
        file = opened if opened.seekable() else io.BytesIO(opened.read())
        kind = kind_of(file.read(HEAD_SIZE), "")
        file.seek(0)
        if kind and kind not in REFUSED:
            with explained(shown(path), kind):
                return read_hald(file, kind, shown(path)).as_array()
        try:
            return read_cube(file).as_array()
        except ValueError as error:
            raise ValueError(f"{shown(path)}: {error}.") from None


def is_hald(path: Path) -> bool:
    """Tell which format a name asks for, and refuse any other. Lossy coding would spoil a table."""
    suffix = path.suffix.lower()
    if suffix not in (".cube", "") and WRITTEN.get(suffix) not in ("PNG", "TIFF"):
        raise ValueError(
            f"{shown(path)}: its extension names no format for a LUT. "
            f"Use .cube, or .png or .tif for a HaldCLUT."
        )
    return suffix in WRITTEN


def save_lut(path: Path, lut: ArrayLike, announce: Announce = None) -> None:
    as_hald, checked = is_hald(path), check_lut(lut)
    if as_hald:
        write_photo(path, hald_pixels(checked), None, overwrite=True, announce=announce)
        return
    with atomic_file(path, overwrite=True, announce=announce) as file:
        write_cube(file, checked)


@documented
def write_lut(path: str | os.PathLike[str], lut: ArrayLike) -> None:
    """Write a lookup table for video editors, photo editors and FFmpeg.

    Parameters
    ----------
    path : path
        The file to write or replace. It gets this name only once it is whole. It ends in .cube,
        or in .png or .tif for a HaldCLUT image of 16 bits.
    lut : (size, size, size, 3) array
        The table, as `skcolorspec.Pipeline.to_lut` or `read_lut` returns it. For a HaldCLUT it is
        clipped to [0, 1], and sampled anew unless its size is a square, such as 36 or 64.

    Examples
    --------
    >>> from skcolorspec import Pipeline, io, restoration
    >>> lut = Pipeline(restoration.enhance_underwater).to_lut(io.imread("a.jpg"))  # doctest: +SKIP
    >>> io.write_lut("dive.cube", lut)  # doctest: +SKIP
    """
    save_lut(Path(path), lut)
