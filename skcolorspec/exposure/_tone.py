"""What the exposure tools share: a picture, and how its luminance is replaced."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .._core.arguments import check_choice
from .._core.arrays import check_mask
from .._core.picture import Picture, check_picture
from .._core.stream import Array, Step
from .._core.weights import PROJECTIONS, Weights, resolve_weights
from ..color._luminance import luminance_of, with_luminance

Projection = Literal["auto", "multiplicative", "oblique"]


@dataclass(frozen=True)
class Tone:
    """A colour or grey picture whose luminance is about to change."""

    picture: Picture
    weights: tuple[float, ...]
    projection: str

    @classmethod
    def check(
        cls,
        name: str,
        image: ArrayLike,
        projection: str,
        weights: Weights,
        channel_axis: int | None,
        workers: int | None,
        spatial: bool = False,
    ) -> "Tone":
        check_choice("projection", projection, ("auto", "multiplicative", "oblique"))
        picture = check_picture(
            name, image, channel_axis, workers, spatial=spatial, allow_gray=True
        )
        return cls(picture, resolve_weights(weights), projection)

    def parameters(self, rest: Sequence[float] | Array = ()) -> Array:
        """Return the parameters of a step in tone.pyx."""
        return np.concatenate([self.weights, [PROJECTIONS[self.projection]], rest])

    def selection(self, name: str, mask: ArrayLike | None) -> Array:
        """Return the pixels that count in statistics, as a source of one channel."""
        shape = self.picture.shape
        if mask is None:
            return np.broadcast_to(True, (*shape, 1))
        selected = check_mask(name, mask, shape)
        if selected.size and not selected.any():
            raise ValueError(f"`{name}` is False everywhere. Select at least one pixel.")
        return np.asarray(selected)[..., None]

    def luminance(self) -> Array:
        return luminance_of(self.picture, self.weights)

    def apply(self, step: Step, rest: Sequence[float] | Array = ()) -> Array:
        """Render through one of the curves in tone.pyx."""
        return self.picture.render(step, [self.picture.rgb], self.parameters(rest))

    def replace(self, luminance: Array) -> Array:
        """Render with a new luminance plane."""
        target = np.asarray(luminance)[..., None]
        return with_luminance(self.picture, target, self.weights, self.projection)
