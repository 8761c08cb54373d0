"""
Images larger than memory
=========================

Dask splits an image into blocks. A function that measures its input must not simply be mapped over
them, because each block would measure something else. skcolorspec measures the whole image first,
and then edits block by block. Nothing runs until the result is asked for.
"""

import dask.array as da
import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from skcolorspec.exposure import equalize_hist

photo = data.coffee()
blocks = da.from_array(photo, chunks=(134, 150, 3))  # or da.from_zarr(...)
lazy = equalize_hist(blocks)
print(lazy)

whole = lazy.compute()  # or lazy.to_zarr(...)
apart = blocks.map_blocks(equalize_hist, dtype=photo.dtype).compute()

panels = {"original": photo, "each block by itself": apart, "the Dask array as a whole": whole}
_, axes = plt.subplots(1, 3, figsize=(10, 2.7), layout="constrained")
for ax, (title, image) in zip(axes.flat, panels.items(), strict=True):
    ax.imshow(image, cmap="gray", vmin=0, vmax=1)
    ax.set_title(title)
    ax.set_axis_off()

# %%
# The result is the one computed in memory.

print("largest difference:", np.abs(whole.astype(int) - equalize_hist(photo)).max())

# %%
# Sources
# -------
#
# - Dask provides the blocks and their scheduling: see :doc:`/large`.
# - The photo comes with scikit-image: the coffee by Rachel Michetti.
