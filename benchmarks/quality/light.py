"""Quality of the white balance after a camera's wrong preset, and under mixed light."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from skimage.transform import resize

from skcolorspec import color, metrics
from skcolorspec.io import imread

from ..measure import delta_e, everyday, halves, photos, print_table
from ..simulate import cameras

Method = Callable[[np.ndarray], np.ndarray]


def presets(folder: Path) -> None:
    scenes = halves(cameras.gehler_shi(folder))[1]
    methods: dict[str, Method] = {"input": np.asarray}
    methods |= {m: partial(color.white_balance, method=m) for m in ("gray_world", "pca", "auto")}
    print_table(
        f"{len(scenes)} held-out Gehler-Shi scenes as a camera renders them, mean CIEDE2000",
        ["method", "wrong preset", "right preset"],
        (
            [name, *np.mean([[delta_e(f(a), pair[1]) for a in pair] for pair in scenes], axis=0)]
            for name, f in methods.items()
        ),
    )


def real_presets(folder: Path) -> None:
    """Each scene's files start alike. The one that looks right is at daylight, or at auto."""
    files = sorted((folder / "constancy/presets").glob("*.jpg"))
    shots = {path.stem: resize(imread(path), (256, 256)) for path in files}
    right = {name[:5]: shots[name] for name in shots if name.endswith(("7784_D_CS", "AUTO"))}
    cases = [(shot, right[name[:5]]) for name, shot in shots.items() if shot is not right[name[:5]]]
    methods: dict[str, Method] = {"input": np.asarray}
    methods |= {m: partial(color.white_balance, method=m) for m in ("pca", "auto")}
    row = [float(np.mean([delta_e(f(a), b) for a, b in cases])) for f in methods.values()]
    print_table(f"{len(cases)} real presets of two scenes, mean CIEDE2000", list(methods), [row])


def _one_light(image: np.ndarray, linear: bool) -> np.ndarray:
    return np.broadcast_to(color.estimate_illuminant(image, linear=linear), image.shape)


def _map_errors(method: Callable[..., np.ndarray], folder: Path) -> Iterator[float]:
    for image, mask, light in zip(
        *(photos(folder / part) for part in ("input", "masks", "reference")), strict=True
    ):
        scored = (mask[..., 0] > 0) & (light.min(axis=-1) > 0)
        yield metrics.angular_error(method(image, linear=True), light)[scored].mean()


def mixed_light(folder: Path) -> None:
    methods: dict[str, Callable[..., np.ndarray]] = {"one light": _one_light}
    for name in ("multiple_lights", "auto"):
        methods[name] = partial(color.estimate_illuminant_map, method=name)
    sets = [folder / "constancy/mimo" / place for place in ("lab", "realworld")]
    clear = everyday(folder, "held out")

    def row(method: Callable[..., np.ndarray]) -> Iterator[float]:
        yield from (float(np.mean(list(_map_errors(method, place)))) for place in sets)
        strays = (
            metrics.angular_error(method(p, linear=False), _one_light(p, False)) for p in clear
        )
        yield float(np.mean([stray.mean() for stray in strays]))

    print_table(
        "Maps of the illuminant, mean angle in degrees",
        ["method", "MIMO, laboratory", "MIMO, real world", "everyday photos, from one light"],
        ([name, *row(method)] for name, method in methods.items()),
    )
