"""What every correction is made of. Photos, Dask arrays and videos all go through these methods.

`Correction.summarize` reads the image, and gathers something small, such as a thumbnail. Then
there are two stages:

1. `estimate` finds the *parameters* in that summary. They are a small record that fits any photo.
2. `prepare` and `apply` make the result for one photo from such a record.
"""

import abc
import enum
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

from .blocked.block import Block, Selection
from .blocked.image import BlockedImage
from .picture import Picture
from .stream import Array


class Scope(enum.Enum):
    """What the result for a pixel depends on, given the parameters."""

    COLOR = "its colour alone"
    PLACE = "its colour and its place"
    DETAIL = "the pixels around it, whose mean colour it keeps"


class BitDepth(enum.Enum):
    """What becomes of a `uint16` image whose top bits are unused."""

    STORED = "it is taken as it is"
    KEPT = "it is corrected as if it filled them, and then gets its depth back"
    FILLED = "it is corrected as if it filled them, and so does the result"


class Fit(NamedTuple):
    """What a correction keeps from the images that it was fitted on."""

    parameters: Any
    widening: float  # as in `Selection`. A darker photo of the series has as many bits.


@dataclass(frozen=True)
class Correction(abc.ABC):
    """A method with its options. The class variables are its traits."""

    #: How far the method goes, in its own way. At 0 it is skipped.
    strength: float = field(default=1, kw_only=True)
    #: Below 1, the result is mixed with the image. It weakens a method that has no way of its own.
    opacity: float = field(default=1, kw_only=True)
    #: The parameters that `Pipeline.fit` has found. They take the place of each image's own.
    fit: Fit | None = field(default=None, kw_only=True)

    #: What the result for a pixel depends on. A LUT can hold `Scope.COLOR` exactly.
    scope: ClassVar[Scope] = Scope.PLACE
    #: What becomes of an image of low bit depth.
    bit_depth: ClassVar[BitDepth] = BitDepth.KEPT
    #: The pixels that `apply` needs around a block; None if it needs the whole image at once.
    halo: ClassVar[int | None] = 0

    #: Whether it takes a grey image as one channel.
    takes_gray: ClassVar[bool] = False
    #: Whether it takes a grey array with any number of axes as one image, although it is spatial.
    takes_volumes: ClassVar[bool] = False
    #: Whether it takes a Dask array. If not, `apply` makes estimates of its own from all pixels.
    takes_dask: ClassVar[bool] = True
    #: Whether a mask means anything to it. If not, the mask is not even checked.
    takes_mask: ClassVar[bool] = True
    #: Whether it refuses integers, since its result may go beyond white.
    needs_floats: ClassVar[bool] = False

    #: Whether it has a first stage. If not, only `apply` is called, and a fit has nothing to keep.
    has_parameters: ClassVar[bool] = True
    #: Whether `prepare` needs the summary, to make maps of the photo at hand.
    prepares_maps: ClassVar[bool] = False
    #: Whether several images are fitted as one mosaic. Otherwise their parameters are averaged,
    #: which does not suit a stretch: the mean of several would clip many of the images.
    fits_on_mosaic: ClassVar[bool] = False
    #: Why it cannot be fitted, as the end of a sentence that goes "..., since".
    why_not_fitted: ClassVar[str | None] = None
    #: Why it cannot correct a video, as whole sentences.
    why_not_smoothed: ClassVar[str | None] = None

    #: Whether it can give a grey photo a colour.
    may_tint: ClassVar[bool] = False
    #: Whether it was made for other photos, so that it may clip much of this one.
    may_clip: ClassVar[bool] = False

    @property
    def is_spatial(self) -> bool:
        """Whether it needs exactly one image, and not pixels of any shape."""
        return True

    @property
    def finds_border(self) -> bool:
        """The default of `ignore_border`. It is True for the "auto" methods."""
        return False

    @property
    def is_idle(self) -> bool:
        return self.strength == 0

    def warn_of_input(self, image: BlockedImage) -> None:
        """Warn the caller if the result for this image will be a surprise."""
        image.warn_of_scale()

    def summarize(self, image: BlockedImage) -> Any:
        """Gather what `estimate` and `prepare` need to know of the pixels.

        Use only the methods of `image`, so that Dask can defer the work.
        """
        return None

    def estimate(self, summary: Any, selection: Selection, /) -> Any:
        """Return the parameters: numbers, arrays, or named tuples of them.

        A video averages those of nearby frames, so they must show no outlines of the image. If they
        take several passes, `summarize` has to find them, and this only hands them on.
        """
        return summary

    def for_averaging(self, parameters: Any, /) -> Any:
        """Put parameters on a scale that all images share, if each has a scale of its own."""
        return parameters

    def describe(self, fit: Fit) -> dict[str, Any]:
        """Return the values that `Pipeline.parameters` shows, as the manual explains them."""
        return {}

    def prepare(self, summary: Any, selection: Selection, parameters: Any, /) -> Any:
        """Return what `apply` needs for this image, such as maps of gains."""
        return parameters

    def estimate_and_prepare(self, summary: Any, selection: Selection, /) -> Any:
        """Prepare with the image's own parameters. Override it if the two can share work."""
        return self.prepare(summary, selection, self.estimate(summary, selection))

    @abc.abstractmethod
    def apply(self, block: Block, prepared: Any, /) -> Array:
        """Return the new pixels of a block that lies within the edited box."""


@dataclass(frozen=True)
class PointOperation(Correction):
    """A function of each pixel's colour that estimates nothing. It heeds `strength` by itself."""

    function: Callable[[Picture], Array]

    scope = Scope.COLOR
    bit_depth = BitDepth.STORED
    is_spatial = False
    has_parameters = False

    def apply(self, block: Block, prepared: tuple[()]) -> Array:
        return self.function(block.picture)


class NoChange(PointOperation):
    """Stands in for an empty list of steps, so that the image is still checked and copied."""

    takes_gray = True
