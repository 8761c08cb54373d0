"""``skcolorspec colorize``."""

from argparse import Namespace

from .. import restoration
from .._operations import COLORIZE_METHODS
from ..io._formats import shown
from ._figure import side_by_side
from ._files import check_output, dated_like, load, save
from ._mask import check_fits, read_mask
from ._messages import progress


def _check_options(options: Namespace, kind: str) -> None:
    if options.method not in COLORIZE_METHODS[kind]:
        raise ValueError(
            f"--method {options.method} does not go with --{kind}. "
            f"Choose one of {', '.join(COLORIZE_METHODS[kind])}."
        )
    if kind == "hints" and (options.mask or options.ignore_border):
        raise ValueError(
            "--mask and --ignore-border say what to estimate from. Use them with --exemplar."
        )
    if options.save_mask:
        if kind != "hints":
            raise ValueError("--save-mask shows detected strokes. Use it with --hints.")
        if options.save_mask.resolve() == options.output.resolve():
            raise ValueError("--save-mask and -o name one file. Give each its own.")
        check_output(options.save_mask, options.overwrite)
    check_output(options.output, options.overwrite)


def run_colorize(options: Namespace) -> int:
    kind = "hints" if options.hints else "exemplar"
    _check_options(options, kind)
    path = getattr(options, kind)
    photo, colors = load(options.gray, options), load(path, options).pixels
    gray = photo.pixels
    with progress(None, " steps") as count:
        common = {"method": options.method, "workers": options.workers}
        common["callback"] = lambda *_: count()
        if kind == "exemplar":
            if colors.ndim == 2:
                raise ValueError(f"{shown(path)}: it is grey. Pass a colour photo as --exemplar.")
            valid = options.mask and read_mask(options.mask, options.max_megapixels * 1e6)
            check_fits(valid, gray, options.gray)
            common |= {"mask": valid, "ignore_border": options.ignore_border}
            result = restoration.colorize_from_exemplar(gray, colors, rng=options.seed, **common)
        else:
            if colors.shape[:2] != gray.shape[:2]:
                raise ValueError(
                    f"{shown(path)}: it is {colors.shape[1]}×{colors.shape[0]} pixels, but the "
                    f"photo is {gray.shape[1]}×{gray.shape[0]}. Paint on a copy of the same size."
                )
            mask = restoration.detect_hints(gray, colors, workers=options.workers)
            if options.save_mask:
                save(options.save_mask, mask, options)
            if not mask.any():
                raise ValueError(
                    f"{shown(path)}: no hints were found in it. Paint strokes on a copy of the "
                    f"photo, or on a transparent layer."
                )
            result = restoration.colorize(gray, colors, hint_mask=mask, **common)
    if options.compare:
        result = side_by_side([[("input", gray), (kind, colors), ("result", result)]])
    with dated_like(options.gray, options.output, options):
        save(options.output, result, options, photo)
    return 0
