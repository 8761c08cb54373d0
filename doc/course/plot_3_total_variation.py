"""
3. Total variation and the primal-dual method
=============================================

**Aim.** You will remove noise without blurring edges, by an algorithm of three lines.
"""

import matplotlib.pyplot as plt
import numpy as np

# %%
# A measure of roughness
# ----------------------
# The *total variation* (TV) of a signal is the sum of the sizes of its steps. Noise has many steps,
# so it has a large TV. A sharp edge has the same TV as a slow ramp of the same height. So we can
# remove noise and keep edges by finding the :math:`x` near the data :math:`y` that minimises
#
# .. math:: E(x) = \sum |\nabla x| + \frac{\lambda}{2} \|x - y\|^2
#
# We work in one dimension, where everything can be plotted.

clean = np.repeat([0.2, 0.8, 0.4, 0.6, 0.3], [40, 30, 50, 20, 60])
y = clean + np.random.default_rng(0).normal(0, 0.08, clean.size)


def grad(x):
    return np.diff(x, append=x[-1])


def div(z):
    return np.diff(z, prepend=0)


def energy(x, lam):
    return np.abs(grad(x)).sum() + lam / 2 * np.sum((x - y) ** 2)


# %%
# The dual variable
# -----------------
# The absolute value has no derivative at 0, so gradient descent fails. But :math:`|a|` is the
# largest :math:`z a` with :math:`|z| \le 1`. With one such *dual variable* :math:`z` for each step,
# the problem becomes a game: :math:`z` makes the energy as large as it can, and :math:`x` makes it
# as small as it can. In the method of Chambolle and Pock they take turns:
#
# 1. :math:`z` takes a step upwards, and is projected back onto :math:`|z| \le 1`.
# 2. :math:`x` takes a step downwards, and is drawn towards the data.
# 3. :math:`x` is extrapolated, so that :math:`z` sees where it is going.
#
# It converges if the step sizes satisfy :math:`\sigma \tau \|\nabla\|^2 \le 1`. In one dimension
# :math:`\|\nabla\|^2 < 4`.


def primal_dual(y, lam, guide=0, iterations=1500, tau=0.02):
    sigma, history = 1 / (4 * tau), [y]
    x = x_bar = y
    z = np.zeros((2, y.size))  # the second row serves the guide, below
    for _ in range(iterations):
        z = z + sigma * np.array([grad(x_bar), guide + np.zeros_like(y)])
        z = z / np.maximum(1, np.hypot(*z))
        x_new = (x + tau * (div(z[0]) + lam * y)) / (1 + tau * lam)
        x, x_bar = x_new, 2 * x_new - x
        history.append(x)
    return history, z[0]


history, z = primal_dual(y, lam=2)
_, (top, bottom) = plt.subplots(2, figsize=(8, 5), sharex=True, layout="constrained")
top.plot(y, ".", color="silver", label="data")
top.plot(history[-1], label="minimiser")
top.legend()
bottom.plot(z)
bottom.set(ylabel="dual variable z", xlabel="place")

# %%
# The minimiser is flat wherever :math:`|z| < 1`, and jumps only where :math:`z` touches 1 or −1.
# The energy does not fall at every iteration, but it reaches its minimum.

energies = np.array([energy(x, 2) for x in history])
_, ax = plt.subplots(figsize=(6, 3), layout="constrained")
ax.semilogy(energies[:600] - energies.min())
ax.set(xlabel="iteration", ylabel="energy above its minimum")

# %%
# Coupling to the luminance
# -------------------------
# In a photo, colour usually changes where the luminance :math:`Y` does. Both papers of Pierre et
# al. therefore use the *coupled* total variation
#
# .. math:: \sum \sqrt{\gamma |\nabla Y|^2 + |\nabla x|^2}
#
# Beside a large step of :math:`Y`, a step of :math:`x` adds almost nothing to the root. So edges
# are cheap there, and we can smooth much harder. The dual variable only needs one more component.

Y = np.repeat([0.7, 0.3, 0.6, 0.2, 0.9], [40, 30, 50, 20, 60])
_, ax = plt.subplots(figsize=(8, 3.2), layout="constrained")
ax.plot(clean, ":", color="black", label="clean")
for gamma in (0, 100):
    ax.plot(primal_dual(y, 0.4, np.sqrt(gamma) * grad(Y))[0][-1], label=f"γ = {gamma}")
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
# **Exercise 1.** Return the total variation of an image: the sum over all pixels of the length of
# the gradient. Use forward differences, which are 0 at the far borders.


def total_variation(image):
    return 0  # change this


check(total_variation(np.array([[0.0, 3.0], [4.0, 3.0]])), 6)

# %%
# .. solution::
#
#    def total_variation(image):
#        d_x = np.diff(image, axis=1, append=image[:, -1:])
#        d_y = np.diff(image, axis=0, append=image[-1:])
#        return np.hypot(d_x, d_y).sum()

# %%
# **Exercise 2.** A signal without noise has ``n`` zeros and then ``n`` ones. The minimiser has the
# two levels ``h`` and ``1 - h``. Write the energy as a function of ``h``, set its derivative to 0,
# and return ``h``.


def lower_level(n, lam):
    return 0  # change this


check(lower_level(20, 0.5), primal_dual(np.repeat([0.0, 1.0], 20), 0.5)[0][-1][0], 1e-3)

# %%
# .. solution::
#
#    def lower_level(n, lam):
#        # The energy is (1 - 2 h) + lam * n * h**2.
#        return 1 / (lam * n)
