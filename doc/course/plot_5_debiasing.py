"""
5. Debiasing
============

**Aim.** You will see why total variation makes colours drab, and give the lost contrast back.
"""

import inspect

import matplotlib.pyplot as plt
import numpy as np
from skimage import data
from skimage.color import rgb2yuv, yuv2rgb

from skcolorspec import restoration

# %%
# The bias
# --------
# In lesson 3, total variation made every step smaller, even without noise. This error is a *bias*:
# it does not vanish in the mean. The estimate :math:`\hat x` has its edges in the right places, and
# its levels are wrong.

clean = np.repeat([0.2, 0.8, 0.4, 0.7, 0.3], [40, 30, 50, 20, 60])
y = clean + np.random.default_rng(1).normal(0, 0.05, clean.size)


def denoise(y, lam=0.6, tau=0.02):
    x = x_bar = y
    z = np.zeros_like(y)
    for _ in range(4000):
        z = np.clip(z + np.diff(x_bar, append=x_bar[-1]) / (4 * tau), -1, 1)
        x_new = (x + tau * (np.diff(z, prepend=0) + lam * y)) / (1 + tau * lam)
        x, x_bar = x_new, 2 * x_new - x
    return x


x_hat = denoise(y)

# %%
# Ask the estimator what it has lost
# ----------------------------------
# The residual :math:`\delta = y - \hat x` holds the noise and the lost contrast. To tell them
# apart, move the data a little along :math:`\delta`, and see how the estimate moves. That
# derivative is the *Jacobian* :math:`J` times :math:`\delta`:
#
# .. math:: J \delta \approx (\hat x(y + \varepsilon \delta) - \hat x(y)) / \varepsilon
#
# A small change does not move the edges. So :math:`J` averages over each flat piece: the noise
# cancels, and the lost contrast stays. CLEAR, which stands for *covariant least-square refitting*,
# adds it back as :math:`\hat x + \rho J \delta`. It is *covariant* because it moves with the data
# as :math:`\hat x` does, and the number :math:`\rho` fits it to the data by *least squares*. Here
# :math:`\rho = 1`.

delta = y - x_hat
J_delta = (denoise(y + 1e-4 * delta) - x_hat) / 1e-4

_, (top, bottom) = plt.subplots(2, figsize=(8, 5.2), sharex=True, layout="constrained")
top.plot(clean, ":", color="black", label="clean")
top.plot(x_hat, label="biased")
top.plot(x_hat + J_delta, label="debiased")
top.set_title("the estimate, before and after debiasing")
top.legend()
bottom.plot(delta, ".", color="silver", label="δ")
bottom.plot(J_delta, label="J δ")
bottom.set(title="the residual, and the part that is added back", xlabel="place")
bottom.legend()
plt.show()

# %%
# On the colours of a photo
# -------------------------
# Pierre et al. (2017) denoise U and V, where the bias shows as drab colour. They find
# :math:`J \delta` by differentiating each line of the algorithm, which needs no
# :math:`\varepsilon`. A pixel that would leave the gamut stops at its border. The noise here is
# simulated.

photo = data.astronaut()[230:358, 100:228] / 255
noise = np.random.default_rng(0).normal(0, 30 / 255, photo.shape) * [0, 1, 1]
noisy = yuv2rgb(rgb2yuv(photo) + noise).astype(np.float32)
images = {"clean": photo, "noisy": noisy, "biased": restoration.denoise_tv_chroma(noisy, 4)}
images["debiased"] = restoration.denoise_tv_chroma(noisy, 4, debias="clear")

_, axes = plt.subplots(1, 4, figsize=(9, 2.6), layout="constrained")
for ax, (title, image) in zip(axes, images.items(), strict=True):
    ax.imshow(image.clip(0, 1))
    ax.set_title(title)
    ax.set_axis_off()

# %%
# When it does harm
# -----------------
# The paper's :math:`\rho` brings the result as near to the *noisy* data as it can. That is right if
# the noise is gone. With a small weight some noise is left, and debiasing makes it stronger.

weights = [0.2, 0.5, 1, 2, 4]
_, ax = plt.subplots(figsize=(6, 3.3), layout="constrained")
for debias in (False, "clear"):
    results = [restoration.denoise_tv_chroma(noisy, weight, debias=debias) for weight in weights]
    psnr = [-10 * np.log10(np.mean((result - photo) ** 2)) for result in results]
    ax.plot(weights, psnr, "o-", label=f"debias={debias!r}")
ax.set(title="nearness to the clean photo", xlabel="weight, which is 1 / λ", ylabel="PSNR in dB")
ax.legend()
plt.show()

# %%
# Why the best biased result wins
# -------------------------------
# The highest point of the chart belongs to the *biased* curve. That is no mistake. The squared
# error is the sum of the squared bias and the variance, and debiasing lowers the first by raising
# the second. It sets each flat piece to the mean of its data. A large piece averages its noise
# away, but a photo also has many small pieces, and their means are noisy. Shrinking them was the
# better guess.
#
# A larger weight leaves only large pieces, so that debiasing is safe. But it also merges small
# things with their surroundings, and debiasing cannot bring back an edge that has gone. So the
# debiased curve never reaches the other's peak.
#
# What debiasing gives is a result that depends less on the weight. We could find the best weight
# here only because we have the clean photo. Without it, one chooses a weight that surely removes
# the noise, and there the debiased result is ahead, and is not drab.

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
# **Exercise 1.** Compute ``J_delta`` without a second run. Find the flat pieces of ``x_hat``, and
# replace ``delta`` by its mean on each. Take a step below 1e-5 for flat.


def piecewise_mean(delta, x_hat):
    return delta  # change this


steps, flat = np.array([0, 0, 1, 1, 1.0]), np.zeros(5)
check(
    piecewise_mean,
    (np.arange(5.0), steps, [0.5, 0.5, 3, 3, 3]),
    (np.arange(5.0), flat, flat + 2),
    (delta, x_hat, J_delta),
    tolerance=1e-3,
)

# %%
# .. solution::
#
#    def piecewise_mean(delta, x_hat):
#        piece = np.cumsum(np.abs(np.diff(x_hat, prepend=x_hat[0])) > 1e-5)
#        return (np.bincount(piece, delta) / np.bincount(piece))[piece]

# %%
# **Exercise 2.** Return the ``rho`` for which ``rho * J_delta`` is nearest to ``delta``. This is
# equation (9) of the paper.


def best_rho(J_delta, delta):
    return 1  # change this


v = np.array([1.0, 2.0])
check(best_rho, (v, np.array([4.0, 3.0]), 2), (v, -v / 2, -0.5), (v, np.array([2.0, -1.0]), 0))

# %%
# .. solution::
#
#    def best_rho(J_delta, delta):
#        return (J_delta @ delta) / (J_delta @ J_delta)

# %%
# Sources
# -------
#
# - Pierre, Aujol, Deledalle and Papadakis, "Luminance-Guided Chrominance Denoising with Debiased
#   Coupled Total Variation", 2017.
# - Deledalle, Papadakis, Salmon and Vaiter, "CLEAR: Covariant LEAst-Square Refitting with
#   Applications to Image Restoration", 2017.
# - The photo comes with scikit-image: the astronaut by NASA.
