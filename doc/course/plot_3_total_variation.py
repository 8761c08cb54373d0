"""
3. Total variation and the primal-dual method
=============================================

**Aim.** You will remove noise without blurring edges, by an algorithm of three lines.
"""

import inspect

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
# The number :math:`\lambda` says how much we trust the data. We work in one dimension, where
# everything can be plotted. The *gradient* is then the list of steps,
# :math:`(\nabla x)_i = x_{i+1} - x_i`, and its last entry is 0.

clean = np.repeat([0.2, 0.8, 0.4, 0.6, 0.3], [40, 30, 50, 20, 60])
y = clean + np.random.default_rng(0).normal(0, 0.08, clean.size)


def grad(x):
    return np.diff(x, append=x[-1])


def energy(x, lam):
    return np.abs(grad(x)).sum() + lam / 2 * np.sum((x - y) ** 2)


# %%
# The dual variable
# -----------------
# The absolute value has no derivative at 0, so gradient descent fails. But :math:`|a|` is the
# largest :math:`z a` with :math:`|z| \le 1`. With one such *dual variable* :math:`z_i` for each
# step, the energy becomes
#
# .. math:: E(x) = \max_{|z_i| \le 1} \sum z_i (\nabla x)_i + \frac{\lambda}{2} \|x - y\|^2
#
# This is a game: :math:`z` makes the sum as large as it can, and :math:`x` makes it as small as it
# can. The sum is smooth in both, so each player can follow its slope. The slope for :math:`z` is
# simply :math:`\nabla x`.
#
# The divergence
# --------------
# To find the slope for :math:`x`, sort the sum by :math:`x_i`. Each :math:`x_i` appears in two
# steps: it ends step :math:`i - 1`, and begins step :math:`i`. So
#
# .. math:: \sum z_i (x_{i+1} - x_i) = -\sum x_i (z_i - z_{i-1}) = -\sum x_i (\mathrm{div}\, z)_i
#
# The backward difference :math:`z_i - z_{i-1}` is called the *divergence* of :math:`z`. Think of
# :math:`z_i` as a flow from place :math:`i + 1` to place :math:`i`, down the step between them. The
# divergence is what place :math:`i` gains. Nothing flows through the two ends, so :math:`z` is 0
# there. In an image, the divergence is the sum of this difference along the rows and along the
# columns. Let us try the formula with random numbers.


def div(z):
    return np.diff(z, prepend=0)


flow = np.append(np.random.default_rng(1).uniform(-1, 1, y.size - 1), 0)
print(f"{flow @ grad(y):.6f} = {-y @ div(flow):.6f}")

# %%
# The update of x
# ---------------
# With :math:`z` fixed, :math:`x` wants to make its part of the game small. But :math:`z` will
# answer, so it must not move far. We add a penalty for the distance, with a step size :math:`\tau`.
# The new value :math:`x'` minimises
#
# .. math::
#    -\sum x'_i (\mathrm{div}\, z)_i + \frac{\lambda}{2} \|x' - y\|^2 + \frac{\|x' - x\|^2}{2 \tau}
#
# This is one parabola for each place. Set its derivative to 0, and solve for :math:`x'`:
#
# .. math::
#    -\mathrm{div}\, z + \lambda (x' - y) + \frac{x' - x}{\tau} = 0, \qquad
#    x' = \frac{x + \tau (\mathrm{div}\, z + \lambda y)}{1 + \tau \lambda}
#
# So each place takes in its flow, and then moves a part of the way to the data.
#
# The algorithm
# -------------
# In the method of Chambolle and Pock, the players take turns:
#
# 1. :math:`z` takes a step of size :math:`\sigma` along :math:`\nabla \bar x`, and is projected
#    back onto :math:`|z| \le 1`.
# 2. :math:`x` becomes :math:`x'`.
# 3. :math:`\bar x = 2 x' - x` looks one step ahead, so that :math:`z` sees where :math:`x` is
#    going. Without this, the players can circle around the answer.
#
# It converges if :math:`\sigma \tau \le 1 / 4`, or 1 / 8 in an image.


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
top.set_title("a noisy signal, and the minimiser of its energy")
top.legend()
bottom.plot(z)
bottom.set(title="the dual variable", ylabel="z", xlabel="place")
plt.show()

# %%
# The minimiser is flat wherever :math:`|z| < 1`, and jumps only where :math:`z` touches 1 or −1.
# The energy does not fall at every iteration, but it reaches its minimum.

energies = np.array([energy(x, 2) for x in history])
_, ax = plt.subplots(figsize=(6, 3), layout="constrained")
ax.semilogy(energies[:600] - energies.min())
ax.set(title="convergence", xlabel="iteration", ylabel="energy above its minimum")
plt.show()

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
ax.set(title="strong smoothing, without and with coupling", xlabel="place", ylabel="x")
ax.legend()
plt.show()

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
# **Exercise 1.** Return the total variation of an image: the sum over all pixels of the length of
# the gradient. Use forward differences, which are 0 at the far borders.


def total_variation(image):
    return 0  # change this


corner = np.array([[0.0, 3.0], [4.0, 3.0]])
check(total_variation, (corner, 6), (np.ones((3, 3)), 0), (np.eye(2), 2 + np.sqrt(2)))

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


def solved(n, lam):
    return n, lam, primal_dual(np.repeat([0.0, 1.0], n), lam)[0][-1][0]


check(lower_level, solved(20, 0.5), solved(10, 0.5), solved(8, 3), tolerance=1e-3)

# %%
# .. solution::
#
#    def lower_level(n, lam):
#        # The energy is (1 - 2 h) + lam * n * h**2.
#        return 1 / (lam * n)

# %%
# Sources
# -------
#
# - Chambolle and Pock, "A First-Order Primal-Dual Algorithm for Convex Problems with Applications
#   to Imaging", 2011.
# - Pierre, Aujol, Bugeau and Ta, "Luminance-Hue Specification in the RGB Space", 2015,
#   :DOI:`10.1007/978-3-319-18461-6_33`.
# - Pierre, Aujol, Deledalle and Papadakis, "Luminance-Guided Chrominance Denoising with Debiased
#   Coupled Total Variation", 2017.
