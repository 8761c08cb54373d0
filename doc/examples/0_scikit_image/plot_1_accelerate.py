"""
The same results, faster
========================

After one call of `skcolorspec.accelerate`, scikit-image's colour and exposure functions run on
compiled kernels. Your code does not change, and nor do its results. The times below were measured
when this page was built, so run it to see those of your machine.
"""

import timeit

import matplotlib.pyplot as plt
import numpy as np
import skimage as ski

import skcolorspec

photo, other, _ = ski.data.stereo_motorcycle()
gray = ski.util.img_as_ubyte(ski.color.rgb2gray(photo))
lab, other_lab = ski.color.rgb2lab(photo), ski.color.rgb2lab(other)

calls = {
    "rgb2gray": lambda: ski.color.rgb2gray(photo),
    "rgb2hsv": lambda: ski.color.rgb2hsv(photo),
    "rgb2lab": lambda: ski.color.rgb2lab(photo),
    "deltaE_ciede2000": lambda: ski.color.deltaE_ciede2000(lab, other_lab),
    "equalize_hist": lambda: ski.exposure.equalize_hist(gray),
    "equalize_adapthist": lambda: ski.exposure.equalize_adapthist(photo),
    "match_histograms": lambda: ski.exposure.match_histograms(photo, other, channel_axis=-1),
}


def run_all():
    """Return the result of each call, and its best time in milliseconds."""
    results = [call() for call in calls.values()]
    times = [min(timeit.repeat(call, number=1, repeat=5)) for call in calls.values()]
    return results, 1000 * np.array(times)


plain_results, plain_times = run_all()
skcolorspec.accelerate()
fast_results, fast_times = run_all()
skcolorspec.accelerate(False)  # puts the originals back

rows = np.arange(len(calls))
_, ax = plt.subplots(figsize=(9, 4), layout="constrained")
plain = ax.barh(rows - 0.2, plain_times, 0.4, color="silver", label="scikit-image")
fast = ax.barh(rows + 0.2, fast_times, 0.4, label="after accelerate()")
ax.bar_label(plain, fmt="%.1f", padding=3)
labels = [f"{b:.1f}, {a / b:.1f}× as fast" for a, b in zip(plain_times, fast_times, strict=True)]
ax.bar_label(fast, labels, padding=3)
ax.set_yticks(rows, calls)
ax.invert_yaxis()
ax.margins(x=0.1)
ax.set(title="the time for a photo of 741 × 500 pixels", xlabel="milliseconds")
ax.legend()
plt.show()

# %%
# scikit-image makes a new array for each step of a formula, and a kernel reads each pixel once. So
# a function with many steps gains most. The results differ only in the rounding of the last digits:

for name, before, after in zip(calls, plain_results, fast_results, strict=True):
    print(f"{name}: {np.abs(np.subtract(before, after, dtype=float)).max():.1g}")

# %%
# :doc:`/scikit_image` lists the functions, and :ref:`accelerated-speed` has the times of all.

# %%
# Sources
# -------
#
# - The functions and their definitions are scikit-image's.
# - The photo comes with scikit-image: the motorcycle by Scharstein et al. (Middlebury).
