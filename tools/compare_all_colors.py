"""Compare the accelerated conversions and differences with scikit-image's, on all 8-bit colours.

Each colour goes into each space and back, as uint8 and as float32. This takes about four minutes.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from skimage import color

from skcolorspec._accelerated import stand_in

LINEAR = ("rgbcie", "yuv", "yiq", "ypbpr", "ycbcr", "ydbdr")
TOLERANCES = {"uint8": 1e-9, "float32": 1e-4}  # of the result's range


def calls(rgb: np.ndarray) -> Iterator[tuple[str, tuple[np.ndarray, ...]]]:
    yield "rgb2gray", (rgb,)
    for space in ("hsv", "xyz", "lab", "luv", "hed", *LINEAR):
        yield f"rgb2{space}", (rgb,)
        yield f"{space}2rgb", (getattr(color, f"rgb2{space}")(rgb),)
    xyz, lab = color.rgb2xyz(rgb), color.rgb2lab(rgb)
    yield from [("xyz2lab", (xyz,)), ("lab2xyz", (lab,)), ("lab2lch", (lab,))]
    yield from [("xyz2luv", (xyz,)), ("luv2xyz", (color.xyz2luv(xyz),))]
    yield "lch2lab", (color.lab2lch(lab),)
    others = np.random.default_rng(0).permutation(lab) * np.array([1, -1, 1], lab.dtype)
    for formula in ("cie76", "ciede94", "ciede2000", "cmc"):
        yield f"deltaE_{formula}", (lab, others)


def main() -> None:
    differences: dict[tuple[str, str], float] = defaultdict(float)
    peaks: dict[tuple[str, str], float] = defaultdict(float)
    for red in range(256):
        colors = np.moveaxis(np.mgrid[red : red + 1, :256, :256], 0, -1).reshape(-1, 3)
        for rgb in (colors.astype(np.uint8), (colors / 255).astype(np.float32)):
            for name, arguments in calls(rgb):
                function, key = stand_in("color", name), (name, rgb.dtype.name)
                ours, theirs = function.fast(*arguments), function.original(*arguments)
                difference = np.abs(ours - theirs).max() if ours.dtype == theirs.dtype else np.inf
                differences[key] = np.maximum(differences[key], difference)
                peaks[key] = max(peaks[key], np.abs(theirs).max())
    shares = {key: difference / peaks[key] for key, difference in differences.items()}
    for dtype in TOLERANCES:
        share, name = max((share, key[0]) for key, share in shares.items() if key[1] == dtype)
        print(f"{dtype}: the largest difference is {share:.1g} of the range, in {name}")
    if failed := [key for key, share in shares.items() if not share <= TOLERANCES[key[1]]]:
        sys.exit(f"These differ by too much: {failed}")


if __name__ == "__main__":
    main()
