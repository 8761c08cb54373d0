"""What each "auto" method is fitted to: all sets of its kind, and its look."""

import io
import itertools
import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from skcolorspec import color, metrics, restoration

from .. import looks, peers, simulate
from ..measure import (
    by_scene,
    chroma_psnr,
    delta_e,
    everyday,
    flowers,
    halves,
    hazy_pairs,
    pairs,
    photos,
    psnr,
    sized,
)
from ..quality import dark, jpeg
from ..simulate import cameras


class Term(NamedTuple):
    cases: Sequence[Any]  # the first of its `halves` is fitted to
    loss: Callable[[Any], float]
    weight: float
    name: str = ""


_SIDE = 256
_CLEAN_DB = 47  # what a clean photo should keep, with 2 dB to spare
_CLEAN_LUMINANCE_DB = 41
_KEPT_LIGHT = 0.85  # people find a dehazed landscape gloomy with less
_FAR_GAIN, _DARKEST_THIRD = 2.2, 75  # set high, since weak photos stay well below them
_NIGHT_SKY = 22  # the level up to which it still looks black
_EXEMPLAR_ONLY = ("COLOR_WEIGHT", "TYPICAL_RESIDUAL", "RESIDUAL_OFFSET", "VOTE_STIFFNESS")
_DABS_ONLY: tuple[str, ...] = (
    "REGRESSION_WEIGHT",
    "HINT_NOISE",
    "TEXTURE_OFFSET",
    "TEXTURE_SCALE",
    "CONTEXT_BLUR",
)
_DABS_ONLY += ("KERNELS", "WALK_DECAY")


def _restores(method: Callable[..., np.ndarray]) -> Callable[[Any], float]:
    return lambda case: -psnr(method(*case[:-1]), case[-1])


def _small(cases: Sequence[Any]) -> list[Any]:
    """The methods work on a thumbnail, so these give nearly the same loss sooner."""
    return [[simulate.at_most(image, _SIDE) for image in case] for case in cases]


def _real(folder: Path, *names: str, most: int = 1000) -> list[np.ndarray]:
    """Deal photos from several sets, so that both `halves` have some of each."""
    sets = [photos(folder / name) for name in names]
    found = [simulate.at_most(p, _SIDE) for some in sets for p in some[:: -(-len(some) // most)]]
    return found[::2] + found[1::2]


def _looks(found: Sequence[np.ndarray], *kinds: Any) -> list[tuple[Any, ...]]:
    return [(photo, *(kind(photo) for kind in kinds)) for photo in found]


def _haze(folder: Path) -> list[Term]:
    dehaze = partial(restoration.dehaze, ignore_border=False)
    loss, clear = _restores(dehaze), everyday(folder, "tuning")
    kodak = _real(folder, "kodak")

    def in_fog(case: Any) -> float:
        photo, far_detail, blotches = case
        gloom = max(_KEPT_LIGHT - (result := dehaze(photo)).mean() / photo.mean(), 0)
        faults = 20 * gloom + 0.15 * blotches(result) + 0.3 * looks.crushed(photo, result)
        return 4 * max(_FAR_GAIN - far_detail(result), 0) ** 2 + faults

    def at_night(photo: np.ndarray) -> float:
        gloom = max(_KEPT_LIGHT - (result := dehaze(photo)).mean() / photo.mean(), 0)
        return 10 * gloom + 0.3 * looks.crushed(photo, result) - 10 * metrics.pcqi(photo, result)

    fog = _real(folder, "haze/real/input", "haze/classic", "haze/fog", most=20)
    fog += [simulate.behind(p, kodak[k], k) for k, p in enumerate(fog[-1 : -len(kodak) // 2 : -1])]
    fog = fog[::2] + fog[1::2]
    skies = _looks(_real(folder, "good/sky", most=12), looks.BlueSky)
    nights = [(simulate.in_night_haze(p, k), p // 3) for k, p in enumerate(kodak[:8])]
    veiled = [(simulate.in_haze(p, k, k % 2 == 0), p) for k, p in enumerate(clear[:16])]
    return [
        Term(_small(hazy_pairs(folder, dense=False)), loss, 1, "I-HAZE and O-HAZE"),
        Term(_small(hazy_pairs(folder, dense=True)), loss, 0.4, "Dense-Haze"),
        Term(veiled, loss, 0.3, "simulated"),
        Term(_looks(fog, looks.FarDetail, looks.SkyBlotches), in_fog, 1, "real fog"),
        Term(skies, lambda case: case[1](dehaze(case[0])), 0.08, "blue skies"),
        Term(nights, loss, 0.2, "simulated night"),
        Term(_real(folder, "night/flickr"), at_night, 0.2, "real night"),
    ]


def _water(folder: Path) -> list[Term]:
    enhance = partial(restoration.enhance_underwater, ignore_border=False)

    def in_any_sea(case: Any) -> float:
        """UIEB's references lie about 24 dB from a plain stretch, so that stands in for them."""
        photo, warm_water, stretched = case
        error = 10 ** (-psnr(result := enhance(photo), stretched) / 10) + 10**-2.4
        faults = 1.5 * warm_water(result) + 0.3 * looks.crushed(photo, result)
        return float(10 * np.log10(error)) + faults

    uieb, loss = _small(pairs(folder / "underwater/uieb")), _restores(enhance)
    seas = _real(folder, "underwater/u45", "underwater/ancuti", "underwater/ruie", most=23)
    return [
        Term(_small(by_scene(pairs(folder / "underwater/lsui"))), loss, 1.5, "LSUI"),
        Term(uieb[::2] + uieb[1::2], loss, 1, "UIEB"),
        Term(simulate.dives(_real(folder, "kodak"))[::2], loss, 0.25, "simulated"),
        Term(_looks(seas, looks.WarmWater, peers.stretch), in_any_sea, 0.5, "other seas"),
    ]


def _illuminant(folder: Path) -> list[Term]:
    archive = np.load(folder / "constancy/gehler_shi_64.npz")

    def error(case: Any) -> float:
        return float(
            metrics.angular_error(color.estimate_illuminant(case[0], linear=True), case[1])
        )

    def cast_error(case: Any) -> float:
        return float(metrics.angular_error(color.estimate_illuminant(case[0]), np.array(case[1])))

    lights = itertools.cycle(
        [(1.0, 1.0, 1.0), *(np.array(c, float) for c in simulate.LIGHTS.values())]
    )
    cases = enumerate(zip(everyday(folder, "tuning"), lights, strict=False))

    def leaves(case: Any) -> float:
        return delta_e(color.white_balance(case[0]), case[-1])

    rendered = halves(cameras.gehler_shi(folder))[0]  # the other half is for the benchmark
    good = everyday(folder, "tuning")[:40] + flowers(folder, "tuning")[:40]
    relit = [(simulate.relit(p, light, k % 8 < 4), light) for k, (p, light) in cases]
    return [
        Term(
            list(zip(archive["images"], archive["illuminants"], strict=True))[::2], error, 1, "raw"
        ),
        Term(relit, cast_error, 1, "mild casts"),
        Term(rendered, leaves, 1, "wrong presets"),
        Term([pair[1:] for pair in rendered], leaves, 1.5, "right presets"),
        Term([(simulate.at_most(p, 128),) for p in good[::2] + good[1::2]], leaves, 1, "good"),
    ]


def _mixed(folder: Path) -> list[Term]:
    def error(case: Any) -> float:
        image, mask, light = case
        found = color.estimate_illuminant_map(image, linear=True)
        return float(metrics.angular_error(found, light)[mask[..., 0] & (light > 0).all(-1)].mean())

    def strays(photo: np.ndarray) -> float:
        found = color.estimate_illuminant_map(photo)[::4, ::4]
        return float(metrics.angular_error(found, np.ones_like(found) * found.mean((0, 1))).mean())

    def scenes(place: str) -> list[Any]:
        parts = (
            photos(folder / "constancy/mimo" / place / p) for p in ("input", "masks", "reference")
        )
        return [(a[::2, ::2], m[::2, ::2] > 0, b[::2, ::2]) for a, m, b in zip(*parts, strict=True)]

    return [
        Term(scenes("lab"), error, 0.5, "laboratory"),
        Term(scenes("realworld"), error, 1, "real world"),
        Term(everyday(folder, "tuning")[:30], strays, 0.2, "one light"),
    ]


def _chroma_loss(case: Any) -> float:
    return -chroma_psnr(restoration.denoise_chroma(case[0]), case[1])


def _wears(photo: np.ndarray) -> float:
    return max(_CLEAN_DB - psnr(restoration.denoise_chroma(photo), photo), 0)


def _noise(folder: Path) -> list[Term]:
    kodak = photos(folder / "kodak")
    clean = [photo[sized(np.s_[128:384, 128:512], ...)] for photo in kodak]
    damage = [partial(simulate.chroma_noise, levels=10, grain=grain) for grain in (0, 1.5)]
    damage += [partial(simulate.jpeg, quality=35)]
    terms = [Term([(f(photo), photo) for photo in clean], _chroma_loss, 0.4) for f in damage]
    return [
        *terms,
        Term(pairs(folder / "noise/polyu")[::2], _chroma_loss, 1),
        Term(simulate.high_iso(kodak), _chroma_loss, 1),
        Term(clean, _wears, 0.6),
    ]


def _grain(folder: Path) -> list[Term]:
    def wears(photo: np.ndarray) -> float:
        return max(_CLEAN_LUMINANCE_DB - psnr(restoration.denoise_luminance(photo), photo), 0)

    loss, sets = _restores(restoration.denoise_luminance), dark.grainy(folder).values()
    terms = [Term(cases, loss, w) for cases, w in zip(sets, (1, 0.5, 0.25), strict=True)]
    return [*terms, Term(everyday(folder, "tuning"), wears, 1)]


def _light(folder: Path) -> list[Term]:
    """Noise is averaged away by shrinking, which is quicker than removing it."""
    lift = partial(restoration.enhance_low_light, denoise=False, ignore_border=False)

    def in_pairs(case: Any) -> float:
        result, right = lift(case[0]), case[1]
        return -(psnr(result, right) + psnr(dark.at_brightness(result, right), right)) / 2

    def against_light(case: Any) -> float:
        photo, darkest_third, halo = case
        return 0.08 * max(_DARKEST_THIRD - darkest_third(result := lift(photo)), 0) + 0.1 * halo(
            result
        )

    def at_night(case: Any) -> float:
        return 0.1 * max(case[1](lift(case[0])) - _NIGHT_SKY, 0)

    lol = [[simulate.at_most(a, 200) for a in c] for c in by_scene(pairs(folder / "low_light/lol"))]
    dim = _looks(_real(folder, "low_light/unpaired"), looks.DarkestThird)
    nights = [case for case in dim if case[1](case[0]) < 6]
    backlit = _looks(_real(folder, "low_light/backlit"), looks.DarkestThird, looks.Halo)
    good = everyday(folder, "tuning")[:24]
    return [
        Term(lol, in_pairs, 1, "LOL"),
        Term(backlit, against_light, 1, "backlit"),
        Term(nights if len(nights) > 1 else dim, at_night, 0.5, "nights"),
        Term(good, lambda photo: float(np.abs(lift(photo) - photo * 1.0).mean()), 0.03, "good"),
    ]


def _jpeg(folder: Path) -> list[Term]:
    def loss(case: Any) -> float:
        return -psnr(restoration.restore_jpeg(io.BytesIO(case[0].getvalue())), case[1])

    crops = [photo[sized(np.s_[128:384, 128:384], ...)] for photo in photos(folder / "kodak")]
    terms = [
        Term([(simulate.jpeg_file(c, q), c) for c in crops], loss, w)
        for q, w in ((10, 2), (30, 1), (80, 1))
    ]
    pages = [jpeg.drawing()[:, left : left + 256] for left in (3, 250)]
    return [
        *terms,
        Term([(simulate.jpeg_file(p, q), p) for p in pages for q in (40, 85)], loss, 0.15),
    ]


def _colorize(folder: Path) -> list[Term]:
    clean = [simulate.at_most(photo, 384) for photo in photos(folder / "kodak")]
    loss = _restores(lambda gray, hints, mask: restoration.colorize(gray, hints, hint_mask=mask))
    hinters = simulate.grid_hints, simulate.strokes
    return [
        Term([(photo, *hinter(photo), photo) for photo in clean], loss, 1) for hinter in hinters
    ]


def _dabs(folder: Path) -> list[Term]:
    loss = _restores(lambda gray, hints, mask: restoration.colorize(gray, hints, hint_mask=mask))
    clean = everyday(folder, "tuning")[:40] + _real(folder, "kodak")[:6]
    clean = clean[::2] + clean[1::2]
    return [
        Term(
            [(p, *simulate.dabs(p, count, k), p) for k, p in enumerate(clean)],
            loss,
            1,
            f"{count} dabs",
        )
        for count in (10, 30)
    ]


def _exemplar(folder: Path) -> list[Term]:
    """Colour the left half of each photo from its right half."""
    halves = [
        np.array_split(simulate.at_most(photo, 512), 2, axis=1)
        for photo in photos(folder / "kodak")
    ]
    loss = _restores(partial(restoration.colorize_from_exemplar, rng=0))
    return [Term([(left, right, left) for left, right in halves], loss, 1)]


class FitJob(NamedTuple):
    module: str
    terms: Callable[[Path], list[Term]]
    fits: Callable[[str], bool] = lambda name: True


JOBS = {
    "haze": FitJob("restoration._haze.tuning", _haze),
    "water": FitJob("restoration._water.tuning", _water),
    "illuminant": FitJob("color._illuminant.tuning", _illuminant, lambda name: "MIXED" not in name),
    "mixed": FitJob("color._illuminant.tuning", _mixed, lambda name: "MIXED" in name),
    "noise": FitJob("restoration._denoising.tuning", _noise),
    "grain": FitJob("restoration._grain.tuning", _grain),
    "light": FitJob("restoration._low_light.tuning", _light),
    "jpeg": FitJob(
        "restoration._jpeg.tuning", _jpeg, lambda name: not re.search("^TYPICAL|LIMIT", name)
    ),
    "colorize": FitJob(
        "restoration._colorizing.tuning",
        _colorize,
        lambda name: name not in _EXEMPLAR_ONLY + _DABS_ONLY,
    ),
    "dabs": FitJob("restoration._colorizing.tuning", _dabs, _DABS_ONLY.__contains__),
    "exemplar": FitJob("restoration._colorizing.tuning", _exemplar, _EXEMPLAR_ONLY.__contains__),
}
