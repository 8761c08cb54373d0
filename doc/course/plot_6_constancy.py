"""
6. Colour constancy and 3C
==========================

**Aim.** You will remove the colour of a light, and rebuild a channel that the light has taken away.
"""

import inspect

import matplotlib.pyplot as plt
import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.optimize import brentq
from skimage import data
from skimage.color import rgb2lab

from skcolorspec import reference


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
# the stored value to the power 2.2. The coloured lights in this lesson are simulated.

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
# that channel. No gain can bring it back: the grey world just makes the noise stronger. The
# middle panel shows the blue channel 30 times brighter than it is.

noise = np.random.default_rng(0).normal(0, 0.01, photo.shape)
sodium = (lit([1, 0.9, 0]) + noise).clip(0, 1)
show(no_blue=sodium, its_blue_channel_times_30=30 * sodium[..., 2], grey_world=gray_world(sodium))

# %%
# Opponent colours
# ----------------
# CIELAB describes a colour by its lightness L*, by a* for red against green, and by b* for yellow
# against blue. A lost blue moves all of b* towards yellow. Ancuti et al. (2020) assume a grey world
# in these two channels, and *subtract* a part of their local mean, which a wide Gaussian blur
# finds:
#
# .. math:: b^* \leftarrow b^* - \kappa \, m \, \mathrm{blur}(b^*)
#
# They do the same for a*. The strength :math:`\kappa` is about 0.7. The mask :math:`m` is 0 on
# lamps, which keep their colour, and 1 elsewhere. This is *colour channel compensation*, or 3C.

b_star = rgb2lab(sodium)[..., 2]
local_mean = gaussian_filter(b_star, 0.15 * max(b_star.shape))
_, ax = plt.subplots(figsize=(6.5, 3.2), layout="constrained")
planes = {"white light": rgb2lab(photo)[..., 2], "no blue": b_star}
planes["less 0.7 of the local mean"] = b_star - 0.7 * local_mean
for name, plane in planes.items():
    ax.hist(plane.ravel(), np.linspace(-50, 100, 76), histtype="step", label=name)
ax.set(title="3C moves b* back towards 0", xlabel="b*, from blue to yellow", ylabel="pixels")
ax.legend()
plt.show()

# %%
# A subtraction can do what a gain cannot. The way back to RGB mixes the channels, so blue is
# rebuilt from the detail of red and green. It is a guess: a thing that was really blue stays wrong.
# A part of the yellow stays too, since :math:`\kappa` is below 1.

compensated = reference.compensate_channels(sodium)
show(after_3C=compensated, its_blue_channel=compensated[..., 2], true_blue=photo[..., 2])

# %%
# Exercises
# ---------
# Change each function, and run its cell. The last line checks it, and shows a case that fails.


def check(function, *cases, tolerance=1e-6):
    """Try a function on each case, which holds its arguments and then the right answer."""
    for number, (*arguments, expected) in enumerate(cases, 1):
        answer, expected = np.array(function(*arguments), float), np.array(expected, float)
        if answer.shape == expected.shape and np.allclose(answer, expected, 0, tolerance):
            continue
        print(f"Not yet. Case {number} of {len(cases)} fails:")
        values = dict(zip(inspect.signature(function).parameters, arguments, strict=False))
        for name, value in (values | {"your answer": answer, "right answer": expected}).items():
            text = np.array2string(np.array(value), precision=4, threshold=12, edgeitems=1)
            shape = f", of shape {np.shape(value)}" if np.ndim(value) else ""
            print(f"  {name}: {' '.join(text.split())}{shape}")
        return
    print("Correct.")


# %%
# **Exercise 1.** Return the angle in degrees between a true and an estimated illuminant. This is
# the usual measure of error, since the brightness of the light does not matter.


def angular_error(a, b):
    return 0  # change this


red, yellow, blue = np.array([[2.0, 0, 0], [1, 1, 0], [0, 0, 0.5]])
check(angular_error, (red, yellow, 45), (blue, yellow, 90), (blue, 3 * blue, 0))

# %%
# .. solution::
#
#    def angular_error(a, b):
#        return np.degrees(np.arccos(a @ b / np.linalg.norm(a) / np.linalg.norm(b)))

# %%
# **Exercise 2.** Under water, the same authors rebuild red from green, in their equation (3):
#
# .. math:: R \leftarrow R + \alpha \, (\bar G - \bar R) \, (1 - R) \, G
#
# A bar is the mean over the photo. The factor :math:`1 - R` spares the places that still have red.
# They take :math:`\alpha = 1`, which leaves red weaker than green. Return the :math:`\alpha` that
# makes the two means equal, as the grey world wants.


def balancing_alpha(R, G):
    return 1  # change this


def searched(light):
    """Return red and green under a light, and the answer as a numerical search finds it."""
    R, G, _ = np.moveaxis(lit(light), -1, 0)
    added = (G.mean() - R.mean()) * (1 - R) * G
    return R, G, brentq(lambda alpha: np.mean(R + alpha * added - G), 0, 100)


check(balancing_alpha, *map(searched, [(0.05, 0.7, 0.6), (0.2, 0.8, 0.9), (0.01, 0.4, 0.3)]))

# %%
# .. solution::
#
#    def balancing_alpha(R, G):
#        # Take the mean of the equation. The difference of the means cancels.
#        return 1 / np.mean((1 - R) * G)

# %%
# Sources
# -------
#
# - Ancuti, Ancuti, De Vleeschouwer and Sbert, "Color Channel Compensation (3C): A Fundamental
#   Pre-Processing Step for Image Enhancement", 2020, :DOI:`10.1109/TIP.2019.2951304`.
# - Ancuti, Ancuti, De Vleeschouwer and Bekaert, "Color Balance and Fusion for Underwater Image
#   Enhancement", 2018, :DOI:`10.1109/TIP.2017.2759252`.
# - The photo comes with scikit-image: the motorcycle by Scharstein et al. (Middlebury).
