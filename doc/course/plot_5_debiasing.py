"""
5. Debiasing
============

**Aim.** You will see why total variation makes colours drab, and give the lost contrast back.
"""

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
# cancels, and the lost contrast stays. The method CLEAR adds it back, as
# :math:`\hat x + \rho J \delta`. Here :math:`\rho = 1`.

delta = y - x_hat
J_delta = (denoise(y + 1e-4 * delta) - x_hat) / 1e-4

_, (top, bottom) = plt.subplots(2, figsize=(8, 5.2), sharex=True, layout="constrained")
top.plot(clean, ":", color="black", label="clean")
top.plot(x_hat, label="biased")
top.plot(x_hat + J_delta, label="debiased")
top.legend()
bottom.plot(delta, ".", color="silver", label="δ")
bottom.plot(J_delta, label="J δ")
bottom.legend()

# %%
# On the colours of a photo
# -------------------------
# Pierre et al. (2017) denoise U and V, where the bias shows as drab colour. They find
# :math:`J \delta` by differentiating each line of the algorithm, which needs no
# :math:`\varepsilon`. A pixel that would leave the gamut stops at its border.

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
ax.set(xlabel="weight, which is 1 / λ", ylabel="PSNR in dB")
ax.legend()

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
# **Exercise 1.** Compute ``J_delta`` without a second run. Find the flat pieces of ``x_hat``, and
# replace ``delta`` by its mean on each. Take a step below 1e-5 for flat.


def piecewise_mean(delta, x_hat):
    return delta  # change this


check(piecewise_mean(delta, x_hat), J_delta, 1e-3)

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


check(best_rho(np.array([1.0, 2.0]), np.array([4.0, 3.0])), 2)

# %%
# .. solution::
#
#    def best_rho(J_delta, delta):
#        return (J_delta @ delta) / (J_delta @ J_delta)
