"""
Colouring a film
================

Nobody wants to paint every frame of a film. `~skcolorspec.video.colorize_frames` carries the colour
of a few painted frames, the *keys*, to all the others. This film is **simulated**: the camera moves
along a motorcycle, and a disc with a cat's face rolls by. The first and last frames are keys.
"""

import matplotlib.pyplot as plt
from skimage import data, draw, transform
from skimage.metrics import peak_signal_noise_ratio

from skcolorspec.color import luminance
from skcolorspec.restoration import colorize_from_exemplar
from skcolorspec.video import colorize_frames

garage = transform.rescale(data.stereo_motorcycle()[0], 0.5, channel_axis=-1)
cat = transform.resize(data.chelsea()[40:280, 130:370], (70, 70))
rows, cols = draw.disk((35, 35), 34)
film = []
for number in range(21):
    frame = garage[10:190, 2 * number :][:, :270].copy()
    frame[rows + 100, cols + 9 * number] = transform.rotate(cat, -6 * number)[rows, cols]
    film.append(frame)

grays = [luminance(frame) for frame in film]
keys = {0: film[0], 20: film[20]}
colored = list(colorize_frames(grays, keys))

_, axes = plt.subplots(2, 3, figsize=(9, 4.6), layout="constrained")
for (above, below), number in zip(axes.T, (0, 7, 14), strict=True):
    above.imshow(keys.get(number, grays[number]), cmap="gray", vmin=0, vmax=1)
    above.set_title("the first key" if number in keys else f"frame {number}")
    below.imshow(colored[number])
    below.set_title("result")
for ax in axes.flat:
    ax.set_axis_off()

# %%
# Each frame is matched with its neighbour, which follows the cat as it turns, and with the keys,
# which keeps the colour from fading. A loop that colours each frame by itself from the first key
# has only the second of these. Every method gets worse with the distance from a key, so a long
# shot needs several.

results = {
    "two keys": colored,
    "one key": list(colorize_frames(grays, {0: film[0]})),
    "a loop of colorize_from_exemplar": [colorize_from_exemplar(g, film[0], rng=0) for g in grays],
}
_, ax = plt.subplots(figsize=(7, 3.2), layout="constrained")
between = range(1, 20)
for name, frames in results.items():
    ax.plot(between, [peak_signal_noise_ratio(film[k], frames[k]) for k in between], label=name)
ax.set(title="nearness to the true colours", xlabel="frame", ylabel="PSNR, dB")
ax.set_xticks([1, 5, 10, 15, 19])
ax.legend()
plt.show()

# %%
# Sources
# -------
#
# - The matching is that of Barnes, Shechtman, Finkelstein and Goldman, "PatchMatch: A Randomized
#   Correspondence Algorithm for Structural Image Editing", 2009, :DOI:`10.1145/1531326.1531330`.
# - The rest is our own: see :doc:`/own_methods`.
# - The photos come with scikit-image: the motorcycle by Scharstein et al. (Middlebury), and the cat
#   by Stefan van der Walt.
