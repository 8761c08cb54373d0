"""The real photos that the judge of `suggest` learns from and is tested on, split by scene.

A photo's folder gives its label. The corrections below are model-labelled, from contact sheets.
They change only what is trained on: a test photo keeps the label of its folder.
"""

import hashlib
import re
from pathlib import Path
from typing import NamedTuple

import av
import cv2
import numpy as np
from scipy import ndimage
from scipy.sparse.csgraph import connected_components
from skimage import color

from skcolorspec.io import imread

from .simulate import at_most, cameras

#: For each kind of photo: its fault, and its files.
KINDS: dict[str, tuple[str | None, list[str]]] = {
    "everyday": (None, ["photos/*.jpg", "kodak/*"]),
    "flowers": (None, ["good/flowers/*.jpg"]),
    "sunrises": (None, ["good/sunrise/*"]),
    "skies": (None, ["good/sky/*"]),
    "finished": (None, ["good/finished/*", "good/art/*"]),
    "references": (None, ["underwater/*/reference/*", "low_light/lol/reference/*"]),
    "camera noise": ("noise", ["noise/polyu/input/*"]),
    "dives": ("water", [f"underwater/{s}/*" for s in ("u45", "ancuti", "ruie", "*/input")]),
    "fog": ("haze", ["haze/fog/*", "haze/classic/*", "haze/real/input/*"]),
    "smoke": ("haze", ["haze/dense/input/*", "haze/?haze/hazy/*"]),
    "night haze": ("haze", ["night/flickr/*"]),
    "dark or backlit": ("darkness", ["low_light/unpaired/*", "low_light/backlit/*"]),
    "underexposed": ("darkness", ["low_light/lol/input/*"]),
    "casts": ("cast", ["constancy/wrong_balance/*"]),
    "slides": ("fading", ["faded/slides/input/*"]),
}
#: These sources are tested on whole, with whatever shows one of their scenes.
_ONLY_TESTED = ("kodak/", "underwater/uieb/", "haze/real/", "faded/")
_TESTED = 0.3  # the fraction of the other scenes
_SAME_SCENE = 0.8  # a correlation of the detail in tiny copies
_SIDE = 400

#: Pictures that do not show their folder's fault, or only as a style.
_DOUBTFUL = re.compile(
    r"fog(13|20|64|66|71|99|108|117|120|126|157|159|162)|y16|tar52|backlit/(17|36|38|41|52)"
    r"|DICM_(02|04|06|10|16|22|24|32|34|36|38|42|44)|Fusion_(2|4|9|15|17)|LIME_3"
    r"|MEF_(Kluki|Landscape|Madison)|VV_P(1010520|1030700|1090815)|DeepWB_(04|10)"
    r"|wrong_balance/.*(_WB|David_Pearson.*)"
)


class Labelled(NamedTuple):
    pixels: np.ndarray
    kind: str
    fault: str | None
    name: str  # its path within the data
    scene: int = 0
    part: str = "training"  # or "test"

    @property
    def is_doubtful(self) -> bool:
        stem = self.name.rpartition(".")[0]
        return any(_DOUBTFUL.fullmatch(stem[at:]) for at in _starts_of_names(stem))


def _starts_of_names(path: str) -> list[int]:
    return [0, *(found.end() for found in re.finditer("/", path))]


def read(path: Path) -> np.ndarray:
    pixels = imread(path)
    return color.gray2rgb(pixels) if pixels.ndim == 2 else pixels[..., :3]


def _scenes(found: list[Labelled]) -> np.ndarray:
    """Link copies and near frames, both halves of a pair, and PolyU's crops of one scene."""
    tiny = np.array([cv2.resize(p.pixels, (24, 24), interpolation=cv2.INTER_AREA) for p in found])
    logs = np.log(tiny.mean(axis=-1) + 4)
    detail = (logs - ndimage.gaussian_filter(logs, (0, 2, 2)))[:, 2:-2, 2:-2].reshape(
        len(found), -1
    )
    detail /= np.linalg.norm(detail, axis=1, keepdims=True) + 1e-9
    keys = np.array(
        [re.sub(r"/(input|reference)/|(?<=[a-zO])_\d+\.jpg", "", p.name) for p in found]
    )
    return connected_components((detail @ detail.T > _SAME_SCENE) | (keys[:, None] == keys))[1]


def _part(names: list[str]) -> str:
    if any(name.startswith(_ONLY_TESTED) for name in names):
        return "test"
    draw = int.from_bytes(hashlib.sha256(min(names).encode()).digest()[:4]) / 2**32
    return "test" if draw < _TESTED else "training"


def real_photos(folder: Path) -> list[Labelled]:
    """They are at most 400 pixels a side."""
    found = [
        Labelled(at_most(read(path), _SIDE), kind, fault, path.relative_to(folder).as_posix())
        for kind, (fault, patterns) in KINDS.items()
        for pattern in patterns
        for path in sorted(folder.glob(pattern))
    ]
    scenes = _scenes(found)
    parts = [_part([found[k].name for k in np.flatnonzero(scenes == s)]) for s in np.unique(scenes)]
    return [p._replace(scene=s, part=parts[s]) for p, s in zip(found, scenes, strict=True)]


def reef_frames(folder: Path) -> list[Labelled]:
    """Return frames of a clip in clear, shallow water, of which the sets of dives have few."""
    with av.open(folder / "video/reef.mp4") as clip:
        frames = [frame.to_ndarray(format="rgb24") for frame in clip.decode(video=0)][::10]
    return [Labelled(at_most(f, _SIDE), "reef", "water", "video/reef.mp4", -1) for f in frames]


def rendered_presets(folder: Path) -> list[Labelled]:
    """Return the first half of Gehler and Shi's scenes, at a wrong preset and at the right one."""
    pairs = cameras.gehler_shi(folder)
    return [
        Labelled(pixels, "presets", fault, f"gehler_shi/{number}", 10**6 + number)
        for number, pair in enumerate(pairs[: len(pairs) // 2])
        for pixels, fault in zip(pair, ("cast", None), strict=True)
    ]
