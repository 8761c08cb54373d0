"""Several images with their masks, which a fit goes through as often as it needs."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from .._core.arrays import is_dask
from .._core.blocked.array_image import ArrayImage
from .._core.blocked.image import BlockedImage
from .._core.running import open_for
from .._core.steps import Step


class Pairs(Protocol):
    """Images, each with its mask. One may be read only when its turn comes."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[tuple[Any, Any]]: ...


class Series(NamedTuple):
    """The images, and the keywords of the call."""

    pairs: Pairs
    ignore_border: bool | None = None
    channel_axis: int | None = -1
    workers: int | None = None

    def opened(self, steps: Sequence[Step]) -> Iterator[BlockedImage]:
        """Check each image in turn against what the steps need."""
        for pixels, mask in self.pairs:
            image = open_for(
                steps, pixels, mask, self.channel_axis, self.workers, only_estimates=True
            )
            if 0 in image.shape or len(image.shape) != 2:
                raise ValueError(
                    f"`image` has pixels of shape {image.shape}; pass one photo, or a list of them."
                )
            if isinstance(image, ArrayImage):
                image.spares_memory = True
            yield image


def _listed(given: Any, axes: int) -> list[Any] | None:
    """Return several arrays as a list, or None for one. That may be nested lists of `axes`."""
    if isinstance(given, str | bytes) or hasattr(given, "__array__") or is_dask(given):
        return None
    if not isinstance(given, Iterable):
        return None
    items = list(given)
    is_one = items and isinstance(items[0], list | tuple) and np.ndim(items[0]) < axes
    return None if is_one else items


def paired(images: Any, masks: Any) -> Pairs:
    """Pair one image or several with one mask, with a mask for each, or with none."""
    several = _listed(images, 3)
    if several is None:
        several = [images]
    own_masks = None if masks is None else _listed(masks, 2)
    if own_masks is None:
        own_masks = [masks] * len(several)
    if len(own_masks) != len(several):
        raise ValueError(
            f"`mask` is a list of {len(own_masks)}, but there are {len(several)} images. "
            f"Pass one mask for all, or one for each."
        )
    if not several:
        raise ValueError("`images` is an empty list. Pass at least one image.")
    return list(zip(several, own_masks, strict=True))
