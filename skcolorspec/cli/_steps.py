"""What a batch command is to do to each file, as a pipeline."""

import functools
from argparse import Namespace

from .._operations import OPERATIONS
from .._pipeline.pipeline import Pipeline


def _applied(options: Namespace) -> Pipeline:
    if options.recipe:
        return Pipeline(*map(Pipeline.load, options.recipe))
    if options.lut:
        from ..color._lut import apply_lut
        from ..io._luts import read_lut

        step = functools.partial(apply_lut, strength=options.strength)
        return Pipeline(*(functools.partial(step, lut=read_lut(path)) for path in options.lut))
    return Pipeline(*options.steps)


def settle_steps(options: Namespace) -> None:
    """Set the `pipeline` if all files get one, and the `treatment` if each gets its own."""
    options.pipeline = None
    if options.command == "enhance":
        from .._pipeline.treatment import Treatment

        options.treatment = Treatment.check(options.strength, options.only, options.skip)
    elif options.command == "apply":
        options.pipeline = _applied(options)
    elif operation := OPERATIONS.get(options.command):
        function, keywords = operation.resolve(vars(options))
        options.pipeline = Pipeline(functools.partial(function, **keywords))
