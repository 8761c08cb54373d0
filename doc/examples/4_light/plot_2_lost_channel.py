"""
A lost channel, and 3C
======================

Sodium lamps give almost no blue. No gain can bring it back, because any multiple of zero is zero.
So ``white_balance`` can remove the yellow only by giving up most of the colour: the orange suit
turns brown. Colour channel compensation (3C) assumes instead that, over a wide area, yellow and
blue cancel, and so do red and green. It subtracts 70% of their local means. The suit stays orange,
and a part of the yellow stays too. The lamp here is **simulated**.
"""

import matplotlib.pyplot as plt
from skimage import color, data

from skcolorspec.color import compensate_channels, white_balance

photo = data.astronaut()[:340] / 255
sodium = photo * [1, 1, 0]
restored = compensate_channels(sodium)

panels = {
    "original": photo,
    "no blue": sodium,
    "white_balance": white_balance(sodium),
    "compensate_channels": restored,
}
_, axes = plt.subplots(2, 2, figsize=(9, 6.4), layout="constrained")
for ax, (title, image) in zip(axes.flat, panels.items(), strict=True):
    ax.imshow(image, cmap="gray", vmin=0, vmax=1)
    ax.set_title(title)
    ax.set_axis_off()

# %%
# On the yellow-blue axis of Lab, 3C moves the pale wall from about 75 to about 30. Differences that
# lay only in the blue channel are gone for good.

_, ax = plt.subplots(figsize=(7, 3.2), layout="constrained")
for name, image in [("original", photo), ("no blue", sodium), ("3C", restored)]:
    b_star = color.rgb2lab(image)[..., 2].ravel()
    ax.hist(b_star, bins=100, range=(-30, 100), histtype="step", label=name)
ax.set(title="the yellow-blue axis", xlabel="b*, from blue to yellow", ylabel="pixels")
ax.legend()
plt.show()

# %%
# Sources
# -------
#
# - Ancuti, Ancuti, De Vleeschouwer and Sbert, "Color Channel Compensation (3C): A Fundamental
#   Pre-Processing Step for Image Enhancement", 2020, :DOI:`10.1109/TIP.2019.2951304`.
# - The photo comes with scikit-image: the astronaut by NASA.
