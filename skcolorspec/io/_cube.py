"""Lookup tables in the format .cube, as Adobe specifies it and as DaVinci Resolve extends it."""

import array
import contextlib
import io
from typing import BinaryIO

import numpy as np

from .._core.stream import Array
from ..color._lut import MAX_SIZE, UNIT, Domain, Lut
from ._text import decode_text

_SIZES = {"LUT_1D_SIZE": 65536, "LUT_3D_SIZE": MAX_SIZE}  # the largest
#: How many numbers follow each keyword. Other keywords, such as TITLE, do not change the table.
_KEYWORDS = dict.fromkeys(_SIZES, 1) | {"DOMAIN_MIN": 3, "DOMAIN_MAX": 3}
_KEYWORDS |= {"LUT_1D_INPUT_RANGE": 2, "LUT_3D_INPUT_RANGE": 2}
_VIDEO_RANGES = {"LUT_IN_VIDEO_RANGE", "LUT_OUT_VIDEO_RANGE"}
_NO_LUT = (
    "it is not a .cube file, which starts with LUT_3D_SIZE or LUT_1D_SIZE, or a HaldCLUT image"
)
_HUGE = 1e30
_MARK_SIZE = 4  # bytes, which hold a mark and a whole character
_CHUNK = 2**16  # characters that are parsed at once

Header = dict[str, list[float]]


def _numbers(words: list[str], count: int) -> list[float]:
    try:
        numbers = list(map(float, words))
    except ValueError:
        numbers = []
    if len(numbers) != count or not abs(sum(numbers)) < _HUGE:
        raise ValueError(
            f"it has {' '.join(words)[:40]!r}, where {count} finite "
            f"number{'s belong' if count > 1 else ' belongs'}, with a point for decimals"
        )
    return numbers


def _parse_line(line: str, header: Header, values: "array.array[float]") -> None:
    words = line.partition("#")[0].split()
    if not words:
        return
    keyword = words[0].upper()
    if keyword in _KEYWORDS:
        size, *_ = header[keyword] = _numbers(words[1:], _KEYWORDS[keyword])
        most = _SIZES.get(keyword)
        if most and not (size.is_integer() and 2 <= size <= most):
            raise ValueError(
                f"its {keyword} is {size:g}, but must be a whole number from 2 to {most}"
            )
    elif keyword in _VIDEO_RANGES:
        raise ValueError("it is for video range. Export it for full range")
    elif values or not keyword[0].isalpha() or keyword in ("NAN", "INF"):
        values.extend(_numbers(words, 3))


def _plain_rows(lines: list[str]) -> bytes:
    """Parse lines quickly, if they are nothing but rows of numbers."""
    with contextlib.suppress(ValueError):
        rows = np.loadtxt(["0 0 0", *lines], ndmin=2)[1:]  # the first one sets the width
        if (np.abs(rows) < _HUGE).all():
            return rows.tobytes()
    return b""


def _sizes(header: Header) -> tuple[int, int]:
    """Return the length of the curves and the size of the table, or 0 for one that is absent."""
    length, size = (int(header.get(keyword, [0])[0]) for keyword in _SIZES)
    return length, size


def _refuse_excess(header: Header, rows: int) -> None:
    """Stop at once when there are too many rows, since a file may be of any length."""
    length, size = _sizes(header)
    if not (length or size) and rows > _SIZES["LUT_1D_SIZE"] + MAX_SIZE**3:
        raise ValueError(_NO_LUT)
    if (length or size) and rows > length + size**3:
        raise ValueError(
            f"it has at least {rows} rows of numbers, but its size needs {length + size**3}"
        )


def _parse(file: BinaryIO) -> tuple[Header, Array]:
    # Only comments and titles go beyond ASCII, so what matters is any byte order mark.
    start = decode_text(file.read(_MARK_SIZE))
    file.seek(0)
    header: Header = {}
    values, done = array.array("d"), 0
    with io.TextIOWrapper(file, start.encoding if start else "utf_8_sig", "replace") as text:
        while lines := text.readlines(_CHUNK):
            rows = _plain_rows(lines)
            values.frombytes(rows)
            for number, line in enumerate([] if rows else lines, done + 1):
                try:
                    _parse_line(line, header, values)
                except ValueError as error:
                    is_cube = header or line.lstrip().upper().startswith(("LUT_", "DOMAIN_"))
                    raise ValueError(f"line {number}: {error}" if is_cube else _NO_LUT) from None
            done += len(lines)
            _refuse_excess(header, len(values) // 3)
    return header, np.frombuffer(values).reshape(-1, 3)


def _domain(header: Header, keyword: str, is_first: bool) -> Domain:
    ends = [header.get(f"DOMAIN_{end}") if is_first else None for end in ("MIN", "MAX")]
    low, high = (
        tuple(end or [usual] * 3)
        for end, usual in zip(ends, header.get(keyword, (0, 1)), strict=True)
    )
    if np.greater_equal(low, high).any():
        raise ValueError("the upper end of its domain is not above the lower end")
    return low, high


def read_cube(file: BinaryIO) -> Lut:
    header, rows = _parse(file)
    length, size = _sizes(header)
    if not (length or size):
        raise ValueError(_NO_LUT)
    if len(rows) != length + size**3:
        raise ValueError(
            f"it has {len(rows)} rows of numbers, but its size needs {length + size**3}"
        )
    return Lut(
        red_first(rows[length:], size) if size else None,
        _domain(header, "LUT_3D_INPUT_RANGE", not length) if size else UNIT,
        rows[:length] if length else None,
        _domain(header, "LUT_1D_INPUT_RANGE", True) if length else UNIT,
    )


def red_first(rows: Array, size: int) -> Array:
    """Turn rows in which red varies fastest into a table, in place, since it may be huge."""
    table = rows.reshape(size, size, size, 3)
    for green in range(size):
        table[:, green] = table[:, green].transpose(1, 0, 2).copy()
    return table


def write_cube(file: BinaryIO, lut: Lut) -> None:
    """Write a LUT as text.

    Adobe's keywords describe one part. Only Resolve's can give each of two parts a domain.
    """
    file.writelines(f"# {line}\n".encode() for line in lut.comments)
    given = {"1D": (lut.curves, lut.curve_domain), "3D": (lut.table, lut.domain)}
    parts = [(name, rows, ends) for name, (rows, ends) in given.items() if rows is not None]
    for name, entries, (low, high) in parts:
        lines = [f"LUT_{name}_SIZE {len(entries)}"]
        if len(parts) == 2 and len({*low}) == len({*high}) == 1:
            lines += [f"LUT_{name}_INPUT_RANGE {low[0]} {high[0]}"]
        elif (low, high) != UNIT:
            lines += ["DOMAIN_MIN {} {} {}".format(*low), "DOMAIN_MAX {} {} {}".format(*high)]
        file.write("".join(f"{line}\n" for line in lines).encode())
    if lut.curves is not None:
        np.savetxt(file, lut.curves, "%.9g")
    for plane in () if lut.table is None else lut.table.transpose(2, 1, 0, 3):
        np.savetxt(file, plane.reshape(-1, 3), "%.7f")
