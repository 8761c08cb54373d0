"""What the exposure tools share: how luminance is counted, and how it is replaced."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from .. import _kernels
from .._core.arguments import check_choice
from .._core.blocked.block import Block
from .._core.blocked.image import BlockedImage
from .._core.colorimetry import SRGB_OFFSET, Weights, resolve_weights
from .._core.correction import BitDepth, Correction, PointOperation, Scope
from .._core.picture import Picture, check_picture, warn_of_network_scale
from .._core.stream import Array, Kernel, add_counts, extrema, histogram, without_byte_form
from ._signed import warn_of_negative_input, warn_of_negatives

Projection = Literal["auto", "multiplicative", "oblique", "perceptual", "vivid"]

#: Integer images are counted on this many levels of luminance. Every 16-bit and 8-bit grey is one.
LEVELS = 65536

#: How chroma follows luminance: the rule of `specify_hue_safe` in gamut.pxd, or −1 for Oklab.
Rule = tuple[float, float, float]
_FIXED_RULES: dict[str, Rule] = {
    "multiplicative": (1, 0, 0),
    "oblique": (0, 1, 1),
    "perceptual": (-1, 0, 0),
}


class ValueRange(NamedTuple):
    """The lowest and highest luminance. Of no pixels, `low` is above `high`."""

    low: float
    high: float

    @classmethod
    def around(cls, spans: list["ValueRange"]) -> "ValueRange":
        return cls(min(span.low for span in spans), max(span.high for span in spans))


class LevelTable(NamedTuple):
    """A new luminance for each of the `LEVELS`, and the highest luminance before and after."""

    values: Array
    old_white: float
    new_white: float

    def apply(self, tone: "Tone", picture: Picture) -> Array:
        table = np.ascontiguousarray(self.values, np.float32).view(np.float64)
        rule = tone.exposing(self.old_white, self.new_white)
        return tone.apply(picture, _kernels.tone.LEVELS, rule, [LEVELS], table=table)


@dataclass(frozen=True)
class Tone:
    """What luminance is, and how chroma follows it."""

    weights: tuple[float, ...]
    projection: str

    @classmethod
    def check(cls, projection: str, weights: Weights) -> "Tone":
        check_choice("projection", projection, ("auto", *_FIXED_RULES, "vivid"))
        return cls(resolve_weights(weights), projection)

    def exposing(self, old_white: float, new_white: float) -> Rule:
        """Follow a curve between two whites. So a dim image ends as colourful as a bright one."""
        after, before = (SRGB_OFFSET * max(white, 0) for white in (new_white, old_white))
        return _FIXED_RULES.get(self.projection, (1, after, before))

    def stretching(self, slope: float) -> Rule:
        return _FIXED_RULES.get(self.projection, (0, slope, 1))

    def curving(self, source: ValueRange, target: ValueRange) -> Rule:
        """Follow a stretch, and then a curve within the new range."""
        after, before = (SRGB_OFFSET * (high - low) - low for low, high in (target, source))
        return _FIXED_RULES.get(self.projection, (1, after, before))

    def _parameters(
        self, rest: Sequence[float], rule: Rule = (0, 1, 1), table: Array | None = None
    ) -> Array:
        """Return the parameters of a kernel in tone.pyx."""
        numbers = np.array([*self.weights, *rule, self.projection == "vivid", *rest], np.float64)
        return numbers if table is None else np.concatenate([numbers, table])

    def unclipped(self, picture: Picture) -> Array:
        """Return the luminance, which for floats may lie beyond black and white."""
        return picture.measure(_kernels.tone.UNCLIPPED, [picture.rgb], self.weights)

    def _span(self, block: Block) -> ValueRange:
        part, kernel = block.valid_part, _kernels.tone.MASKED_RANGE
        picture = part.picture
        sources = [picture.rgb, part.weights]
        lows, highs = extrema(
            kernel,
            sources,
            2,
            self._parameters(()),
            threads=picture.threads,
            float64=picture.float64,
        )
        return ValueRange(float(lows[0]), float(highs[1]))

    def value_range(self, image: BlockedImage) -> Any:
        return image.reduce(self._span, ValueRange.around)

    def count(self, block: Block, kernel: Kernel, rest: Sequence[float]) -> Array:
        """Return the histogram of a kernel whose last parameter is the number of bins."""
        part, parameters = block.valid_part, self._parameters(rest)
        picture = part.picture
        sources, bins = [picture.rgb, part.weights], int(rest[-1])
        return histogram(
            kernel, sources, 1, bins, parameters, threads=picture.threads, float64=picture.float64
        )[0]

    def _count_block(self, block: Block) -> Array:
        return self.count(block, _kernels.tone.LEVEL_NUMBER, [LEVELS])

    def count_between(self, block: Block, span: ValueRange) -> Array:
        """Count floats on `LEVELS` levels, of which the first and last are the ends of `span`."""
        width = (span.high - span.low) / (LEVELS - 1)
        return self.count(block, _kernels.tone.BIN_NUMBER, (span.low - width / 2, width, LEVELS))

    def count_levels(self, image: BlockedImage) -> Any:
        return image.reduce(self._count_block, add_counts)

    def apply(
        self,
        picture: Picture,
        kernel: Kernel,
        rule: Rule,
        rest: Sequence[float],
        *planes: Array,
        table: Array | None = None,
    ) -> Array:
        """Render through one of the curves in tone.pyx."""
        kernel = without_byte_form(kernel) if self.projection == "perceptual" else kernel
        return picture.render(kernel, [picture.rgb, *planes], self._parameters(rest, rule, table))

    def replace(
        self, picture: Picture, plane: Array, rule: Rule, stretch: Sequence[float] = (0, 1)
    ) -> Array:
        """Render with a new luminance: `plane`, less the first of `stretch`, times the second."""
        plane = np.asarray(plane)[..., None]
        return self.apply(picture, _kernels.tone.REPLACE, rule, stretch, plane)


class ToneCurve(PointOperation):
    """A point operation that also accepts grey images."""

    takes_gray = True

    def warn_of_input(self, image: BlockedImage) -> None:
        warn_of_negative_input(image)

    def run(self, image: Any, channel_axis: int | None, workers: int | None) -> Array:
        """Do the work of its public function."""
        warn_of_negatives("image", image, channel_axis)
        picture = check_picture("image", image, channel_axis, workers, allow_gray=True)
        warn_of_network_scale(picture)
        return self.function(picture)


@dataclass(frozen=True)
class ToneCorrection(Correction):
    """A correction of the luminance. As in scikit-image, it takes any shape and any bit depth."""

    tone: Tone

    scope = Scope.COLOR
    bit_depth = BitDepth.STORED
    fits_on_mosaic = True
    is_spatial = False
    takes_gray = True
