"""
Colour from a few strokes
=========================

Neighbours of similar luminance probably have similar colour. So colour can flow out from a few
strokes until it meets an edge. This copy is painted as a person might paint it, and saved as JPEG.
"""

import io

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image, ImageDraw
from skimage import data

from skcolorspec.restoration import colorize, detect_hints

gray = data.camera()
canvas = Image.fromarray(gray).convert("RGB")
for colour, points in [
    ((160, 195, 240), [(15, 110), (60, 30), (490, 30), (490, 140), (360, 110)]),  # sky
    ((110, 140, 70), [(495, 260), (430, 300), (470, 490)]),  # grass
    ((110, 140, 70), [(215, 370), (200, 480)]),
    ((110, 140, 70), [(330, 420), (335, 495)]),
    ((110, 140, 70), [(260, 450), (262, 495)]),
    ((70, 25, 25), [(150, 150), (60, 230), (50, 440)]),  # coat
    ((70, 25, 25), [(130, 250), (220, 280)]),
    ((200, 150, 120), [(215, 150), (222, 178)]),  # face
    ((45, 32, 22), [(180, 100), (235, 88)]),  # hair
    ((255, 255, 255), [(275, 150), (310, 150), (290, 200)]),  # white: no colour here
    ((255, 255, 255), [(360, 205), (500, 205)]),
]:
    ImageDraw.Draw(canvas).line(points, colour, width=7, joint="curve")
file = io.BytesIO()
canvas.save(file, "JPEG", quality=85)
painted = np.array(Image.open(file))

panels = {
    "painted copy": painted,
    "hints found": detect_hints(gray, painted),
    "colorize": colorize(gray, painted),
}
_, axes = plt.subplots(1, 3, figsize=(10, 3.6), layout="constrained")
for ax, (title, image) in zip(axes.flat, panels.items(), strict=True):
    ax.imshow(image, cmap="gray", vmin=0, vmax=1)
    ax.set_title(title)
    ax.set_axis_off()

# %%
# To measure the methods, take hints from a colour photo on an ever coarser grid.

cat = data.chelsea() / 255
spacings = (5, 10, 20, 40)
_, ax = plt.subplots(figsize=(7, 3.2), layout="constrained")
for method in ("auto", "levin", "tv"):
    errors = []
    for spacing in spacings:
        mask = np.zeros(cat.shape[:2], bool)
        mask[spacing // 2 :: spacing, spacing // 2 :: spacing] = True
        errors.append(np.mean((colorize(cat, cat, hint_mask=mask, method=method) - cat) ** 2))
    ax.plot(spacings, -10 * np.log10(errors), "o-", label=method)
ax.set(
    title="a cat, colorized from a grid of hints", xlabel="pixels between hints", ylabel="PSNR, dB"
)
ax.legend()
plt.show()

# %%
# Sources
# -------
#
# - ``"levin"``: Levin, Lischinski and Weiss, "Colorization Using Optimization", 2004,
#   :DOI:`10.1145/1015706.1015780`.
# - ``"tv"``: Pierre, Aujol, Bugeau and Ta, "Luminance-Hue Specification in the RGB Space", 2015,
#   :DOI:`10.1007/978-3-319-18461-6_33`.
# - ``"auto"`` is our own: see :doc:`/own_methods`.
# - The photos come with scikit-image: the cameraman by Lav Varshney, and the cat by Stefan van der
#   Walt.
