"""
Colouring a drawing
===================

White has no gamut headroom for colour, so keeping the luminance cannot colour a drawing. The method
``"line_art"`` floods each region with the paint of its stroke, and lays the ink over that. A flood
stops at a small gap in a line, where a paint bucket would leak.
"""

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from skcolorspec.restoration import colorize

sheet = Image.new("L", (900, 900), 255)
pen = ImageDraw.Draw(sheet)
pen.arc((600, 60, 820, 280), 5, 357, 0, 9)
pen.line([(0, 700), (180, 700), (180, 400), (580, 400), (580, 700), (900, 700)], 0, 9)
pen.line([(180, 400), (380, 190), (570, 390)], 0, 9)
pen.line([(180, 700), (330, 700), (330, 520), (440, 520), (440, 700), (562, 700)], 0, 9)
drawing = np.array(sheet.resize((300, 300), Image.Resampling.BOX))

canvas = np.full((300, 300, 3), 255, np.uint8)
canvas[30:36, 20:70], canvas[54:60, 222:252] = (160, 205, 245), (255, 210, 60)
canvas[108:114, 110:145], canvas[150:156, 80:130] = (200, 70, 50), (245, 225, 180)
canvas[265:271, 100:200] = (120, 185, 90)

panels = {
    "a drawing with gaps, and strokes": np.minimum(drawing[..., None], canvas),
    "line_art": colorize(drawing, canvas, method="line_art"),
}
_, axes = plt.subplots(1, 2, figsize=(8, 4.3), layout="constrained")
for ax, (title, image) in zip(axes, panels.items(), strict=True):
    ax.imshow(image)
    ax.set_title(title)
    ax.set_axis_off()

# %%
# The paper is flooded from its widest places to its narrowest, so two floods meet in the gap
# between them. This map of the distance to the ink is the landscape that they run over.

figure, ax = plt.subplots(figsize=(4.8, 4), layout="constrained")
figure.colorbar(ax.imshow(ndimage.distance_transform_edt(drawing > 190)), label="pixels")
ax.set_title("distance to the ink")
ax.set_axis_off()
plt.show()

# %%
# Sources
# -------
#
# - The method is our own: see :doc:`/own_methods`.
