"""
6. Colour constancy and 3C
==========================

**Aim.** You will remove the colour of a light, and rebuild a channel that the light has taken away.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.ndimage import gaussian_filter
from skimage import data
from skimage.color import rgb2lab

from skcolorspec import color, reference


def show(**images):
    _, axes = plt.subplots(1, len(images), figsize=(9, 2.3), layout="constrained")
    for ax, (title, image) in zip(axes, images.items(), strict=True):
        ax.imshow(image.clip(0, 1), cmap="gray", vmin=0, vmax=1)
        ax.set_title(title.replace("_", " "))
        ax.set_axis_off()


# %%
# The grey world
# --------------
# A camera records the product of a surface's colour and the light's colour, the *illuminant*. To
# undo the light is called *colour constancy*. One photo cannot tell the two factors apart, so every
# method assumes something. The *grey world* assumes that the mean surface is grey. The mean of the
# photo is then the illuminant, and we divide by it. Products hold in linear light, which is about
# the stored value to the power 2.2.

photo = data.stereo_motorcycle()[0][::3, ::3] / 255


def lit(illuminant):
    return (photo**2.2 * illuminant) ** (1 / 2.2)


def gray_world(image):
    light = image**2.2
    illuminant = light.mean(axis=(0, 1)) + 1e-6
    return (light * illuminant.mean() / illuminant) ** (1 / 2.2)


warm = lit([1, 0.6, 0.25])
show(white_light=photo, warm_light=warm, grey_world=gray_world(warm))

# %%
# When a channel is gone
# ----------------------
# A sodium lamp has no blue, and deep water leaves no red. The camera then records only noise in
# that channel. No gain can bring it back: the grey world just makes the noise stronger.

noise = np.random.default_rng(0).normal(0, 0.01, photo.shape)
sodium = (lit([1, 0.9, 0]) + noise).clip(0, 1)
show(no_blue=sodium, its_blue_channel=sodium[..., 2], grey_world=gray_world(sodium))

# %%
# Opponent colours
# ----------------
# CIELAB describes a colour by its lightness L*, by a* for red against green, and by b* for yellow
# against blue. A lost blue moves all of b* towards yellow. Ancuti et al. (2020) assume a grey world
# in these two channels, and *subtract* a part of their local mean :math:`G I`:
#
# .. math:: I_b^c = I_b - \lambda \, M \, G I_b
#
# They do the same for a*, with :math:`\kappa`. The mask :math:`M` is 0 on lamps, which keep their
# colour. This is *colour channel compensation*, or 3C.

b_star = rgb2lab(sodium)[..., 2]
local_mean = gaussian_filter(b_star, 0.15 * max(b_star.shape))
_, ax = plt.subplots(figsize=(6.5, 3.2), layout="constrained")
planes = {"white light": rgb2lab(photo)[..., 2], "no blue": b_star}
planes["less 0.7 of the local mean"] = b_star - 0.7 * local_mean
for name, plane in planes.items():
    ax.hist(plane.ravel(), np.linspace(-50, 100, 76), histtype="step", label=name)
ax.set(xlabel="b*, from blue to yellow", ylabel="pixels")
ax.legend()

# %%
# A subtraction can do what a gain cannot. The way back to RGB mixes the channels, so blue is
# rebuilt from the detail of red and green. It is a guess: a thing that was really blue stays wrong.

compensated = reference.compensate_channels(sodium)
show(after_3C=compensated, its_blue_channel=compensated[..., 2], true_blue=photo[..., 2])

# %%
# Exercises
# ---------
# Change each function, and run its cell. The last line says whether your answer is correct.


def check(answer, expected, tolerance=1e-6):
    is_close = np.shape(answer) == np.shape(expected) and np.allclose(
        answer, expected, 0, tolerance
    )
    print("Correct." if is_close else "Not yet.")


# %%
# **Exercise 1.** Return the angle in degrees between a true and an estimated illuminant. This is
# the usual measure of error, since the brightness of the light does not matter.


def angular_error(a, b):
    return 0  # change this


check(angular_error(np.array([2.0, 0, 0]), np.array([1.0, 1, 0])), 45)

# %%
# .. solution::
#
#    def angular_error(a, b):
#        return np.degrees(np.arccos(a @ b / np.linalg.norm(a) / np.linalg.norm(b)))

# %%
# **Exercise 2.** Under water, the same authors rebuild red from green, in their equation (3). They
# add to red the product of three things: the mean of green less the mean of red, one less red, and
# green. Return the new red.


def new_red(R, G):
    return R  # change this


dive = lit([0.05, 0.7, 0.6])
check(new_red(dive[..., 0], dive[..., 1]), color.compensate_red(dive)[..., 0], 1e-3)

# %%
# .. solution::
#
#    def new_red(R, G):
#        return R + (G.mean() - R.mean()) * (1 - R) * G
