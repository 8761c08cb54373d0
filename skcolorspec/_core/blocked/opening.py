"""From a public function's arguments to a checked image."""

from typing import Any

import numpy as np

from ..arrays import check_dtype, check_mask, is_dask
from ..lazy import aligned_plane, as_dask, channels_last
from ..picture import check_picture, check_spatial, looks_gray
from ..threads import resolve_workers
from .array_image import ArrayImage
from .image import BlockedImage


def open_image(
    image: Any,
    mask: Any,
    channel_axis: int | None,
    workers: int | None,
    *,
    names: tuple[str, str] = ("image", "mask"),
    spatial: bool = True,
    allow_gray: bool = False,
    lazy: bool | None = None,
    beside: BlockedImage | None = None,
) -> BlockedImage:
    """Check an image and its mask. `spatial` and `allow_gray` are those of `check_picture`.

    The result is lazy if the image or the mask is, unless `lazy` says otherwise; False refuses Dask
    arrays. Lazy results of an image `beside` this one can be passed to its methods.
    """
    if not ((is_dask(image) or is_dask(mask)) if lazy is None else lazy):
        picture = check_picture(
            names[0], image, channel_axis, workers, spatial=spatial, allow_gray=allow_gray
        )
        mask = None if mask is None else np.asarray(check_mask(names[1], mask, picture.shape))
        return ArrayImage(picture, mask)

    from .dask_image import DaskImage

    array = as_dask(names[0], image)
    gray = allow_gray and looks_gray(array.shape, channel_axis, spatial)
    pixels = array[..., None] if gray else channels_last(names[0], array, channel_axis)
    check_dtype(names[0], pixels.dtype)
    if spatial:
        check_spatial(names[0], pixels.shape[:-1])
    mask = None if mask is None else aligned_plane(names[1], mask, pixels)
    # Dask already runs one block on each core.
    threads = resolve_workers(1 if workers is None else workers)
    return DaskImage(names, pixels, mask, -1 if gray else channel_axis or 0, threads, beside)
