"""From a public function's arguments to a checked image."""

from typing import Any

import numpy as np

from ..arrays import as_array, check_dtype, check_mask, is_dask, one_for_each_pixel
from ..lazy import aligned_plane, as_dask, channels_last
from ..picture import check_channel_axis, check_picture, check_spatial, looks_gray
from ..threads import resolve_workers
from .array_image import ArrayImage
from .image import BlockedImage


def _without_excluded_nan(name: str, image: Any, mask: Any, channel_axis: int | None) -> Any:
    array = image if is_dask(image) else as_array(name, image)
    if array.dtype.kind != "f" or not (is_dask(array) or np.isnan(array.sum())):
        return array
    used = (mask if is_dask(mask) else as_array("mask", mask, is_mask=True)) != 0
    axis = check_channel_axis(name, array.shape, channel_axis)
    used = one_for_each_pixel("mask", used, array.shape[:axis] + array.shape[axis + 1 :], axis)
    return np.where(np.expand_dims(used, axis) | ~np.isnan(array), array, 0)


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
    only_estimates: bool = False,
) -> BlockedImage:
    """Check an image and its mask. `spatial` and `allow_gray` are those of `check_picture`.

    The result is lazy if the image or the mask is, unless `lazy` says otherwise; False refuses Dask
    arrays. Lazy results of an image `beside` this one can be passed to its methods. One that
    `only_estimates` is not edited, so it may have NaN where the mask excludes a pixel.
    """
    if only_estimates and mask is not None:
        image = _without_excluded_nan(names[0], image, mask, channel_axis)
    if not ((is_dask(image) or is_dask(mask)) if lazy is None else lazy):
        picture = check_picture(
            names[0], image, channel_axis, workers, spatial=spatial, allow_gray=allow_gray
        )
        if mask is not None:
            mask = np.asarray(check_mask(names[1], mask, picture.shape, picture.channel_axis))
        return ArrayImage(picture, mask)

    from .dask_image import DaskImage

    array = as_dask(names[0], image)
    gray = allow_gray and looks_gray(array.shape, channel_axis, spatial)
    pixels = array[..., None] if gray else channels_last(names[0], array, channel_axis)
    check_dtype(names[0], pixels.dtype)
    if spatial:
        check_spatial(names[0], pixels.shape[:-1])
    axis = -1 if gray else channel_axis or 0
    mask = None if mask is None else aligned_plane(names[1], mask, pixels, axis)
    # Dask already runs one block on each core.
    threads = resolve_workers(1 if workers is None else workers)
    return DaskImage(names, pixels, mask, axis, threads, beside)
