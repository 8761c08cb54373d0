"""
Video without flicker
=====================

A pale fish swims over a corner of a bed of gravel, in **simulated** water. Corrected frame by
frame, the far corner jumps when it comes and goes. With smoothing it moves little and slowly, and
yet the cut to another scene takes effect at once.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data, draw

from skcolorspec.restoration import enhance_underwater
from skcolorspec.video import correct_frames

FPS = 30
bed, cup = (
    photo[:300:2, :450:2] / 255 * [0.15, 0.4, 0.35] + [0.03, 0.25, 0.3]
    for photo in (data.gravel()[..., None], data.coffee())
)
frames = [bed.copy() for _ in range(4 * FPS)] + [cup] * FPS
for step, frame in enumerate(frames[50:65]):
    frame[draw.ellipse(25, 30 + 2 * step, 14, 28)] = 0.7, 0.72, 0.68

figure, axes = plt.subplot_mosaic("ab;cc", figsize=(9, 6), layout="constrained")
for smoothing in (0, 1):
    results = list(correct_frames(frames, enhance_underwater, fps=FPS, smoothing=smoothing))
    corner = [255 * result[100:, 150:].mean() for result in results]
    axes["c"].plot(np.arange(len(frames)) / FPS, corner, label=f"smoothing={smoothing}")
axes["c"].set(title="flicker", xlabel="seconds", ylabel="level of the far corner")
axes["c"].legend()

for name, title, image in [("a", "input", frames[57]), ("b", "corrected", results[57])]:
    axes[name].imshow(image)
    axes[name].set_title(title)
    axes[name].set_axis_off()

# %%
# Sources
# -------
#
# - The smoothing is our own: see :doc:`/video`.
# - The photos come with scikit-image: the gravel by CC0Textures, and the coffee by Rachel Michetti.
