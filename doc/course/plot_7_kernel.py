"""
7. From a listing to a kernel
=============================

**Aim.** You will make the oblique projection of lesson 2 fast in five steps, and time each of them.

This lesson needs a C compiler, and ``pip install cython setuptools``. Its times were measured
when this page was built. Yours will differ, and their ratios will differ less.
"""

import importlib.util
import inspect
import os
import subprocess
import sys
import sysconfig
import tempfile
import timeit
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from skcolorspec import color

# %%
# Step 1: the listing
# -------------------
# Begin with code that is plainly right. It stays as the test of every later step, because a fast
# wrong answer is worth nothing. We time a real photo of two megapixels, and take the best of
# several runs, since other programs can only slow a run down.

W = np.array([0.299, 0.587, 0.114], np.float32)
photo = (data.retina() / 255).astype(np.float32)
target = np.sqrt(photo @ W)


def listing(u, Y_g):
    d, Y_g = u - (u @ W)[..., None], Y_g[..., None]
    limits = np.where(d > 0, 1 - Y_g, Y_g) / np.maximum(np.abs(d), 1e-9)
    return Y_g + np.minimum(limits.min(axis=-1, keepdims=True), 1) * d


expected, times = listing(photo, target), {}


def measure(name, function):
    np.testing.assert_allclose(function(photo, target), expected, atol=1e-4)
    times[name] = 1000 * min(timeit.repeat(lambda: function(photo, target), number=1, repeat=5))
    print(f"{name}: {times[name]:.1f} ms")


measure("1. NumPy", listing)

# %%
# Step 2: one loop, in Cython
# ---------------------------
# Each operation of the listing walks through the whole photo, and writes a new array of up to
# 24 MB. That is more than the processor's fast caches hold, so most of the time goes into moving
# memory. One loop can read a pixel, do all the work, and write the result once. Python is too slow
# for such a loop. Cython translates it to C, if we declare the types.
#
# ``build`` compiles a text and imports it. In a notebook, ``%%cython`` does the same.

folder = tempfile.mkdtemp()


def build(name, source, flags=""):
    path = Path(folder, f"{name}.pyx")
    options = f"# distutils: extra_compile_args = {flags}\n# distutils: extra_link_args = {flags}\n"
    path.write_text(options + "# cython: freethreading_compatible=True\n" + source, "utf-8")
    command = [sys.executable, "-m", "Cython.Build.Cythonize", "--inplace", "--force", path.name]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(done.stdout + done.stderr)
    library = path.with_suffix(sysconfig.get_config_var("EXT_SUFFIX"))
    spec = importlib.util.spec_from_file_location(name, library)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


def calling(kernel, *options):
    """Give a kernel its arrays. It sees rows of numbers, in which R, G and B take turns."""

    def project(u, Y_g):
        kernel(u.reshape(len(u), -1), Y_g, result.reshape(len(u), -1), *options)
        return result

    result = np.empty_like(photo)
    return project


LOOP = """
def project(float[:, :] u, float[:, :] Y_g, float[:, :] out):
    cdef Py_ssize_t row, i, k
    cdef float Y, d, t
    for row in range(Y_g.shape[0]):
        for i in range(Y_g.shape[1]):
            Y = 0.299 * u[row, 3 * i] + 0.587 * u[row, 3 * i + 1] + 0.114 * u[row, 3 * i + 2]
            t = 1
            for k in range(3):
                d = u[row, 3 * i + k] - Y
                if d > 0:
                    t = min(t, (1 - Y_g[row, i]) / d)
                elif d < 0:
                    t = min(t, -Y_g[row, i] / d)
            for k in range(3):
                out[row, 3 * i + k] = Y_g[row, i] + t * (u[row, 3 * i + k] - Y)
"""
measure("2. one loop", calling(build("loop", LOOP).project))

# %%
# Step 3: no checks and no branches
# ---------------------------------
# Cython still checks every index and every divisor, as Python does. The first line below turns
# that off. The type ``float[:, ::1]`` promises that a row's numbers lie side by side, so that we
# can hand a plain pointer to a C function for one row.
#
# The algorithm can be simpler too. Only the largest channel can reach 1 first, and only the
# smallest can reach 0. So we need two limits and no ``if``. A tiny number keeps grey from dividing
# by zero. Every constant is declared as ``float``, because C would otherwise compute in ``double``.

ROW = """# cython: boundscheck=False, wraparound=False, cdivision=True
from cython.parallel cimport prange

cdef void one_row(const float* u, const float* Y_g, float* out, Py_ssize_t n) noexcept nogil:
    cdef float W_R = 0.299, W_G = 0.587, W_B = 0.114, one = 1, tiny = 1e-9
    cdef float R, G, B, Y, above, below, t
    cdef Py_ssize_t i
    for i in range(n):
        R, G, B = u[3 * i], u[3 * i + 1], u[3 * i + 2]
        Y = W_R * R + W_G * G + W_B * B
        above, below = max(max(R, G, B) - Y, tiny), max(Y - min(R, G, B), tiny)
        t = min((one - Y_g[i]) / above, Y_g[i] / below, one)
        out[3 * i] = Y_g[i] + t * (R - Y)
        out[3 * i + 1] = Y_g[i] + t * (G - Y)
        out[3 * i + 2] = Y_g[i] + t * (B - Y)

def project(float[:, ::1] u, float[:, ::1] Y_g, float[:, ::1] out):
    cdef Py_ssize_t row
    for row in range(Y_g.shape[0]):
        one_row(&u[row, 0], &Y_g[row, 0], &out[row, 0], Y_g.shape[1])
"""
measure("3. no checks or branches", calling(build("plain", ROW).project))

# %%
# Step 4: several pixels at once
# ------------------------------
# A processor has *vector* instructions, which work on 4 to 16 numbers at once. The compiler can use
# them only in a loop without branches, which we now have. We must also allow it to use the
# instructions of this very processor, and tell it that nobody waits for floating-point exceptions.
# The source does not change. OpenMP and ``in_parallel`` are for the next step.

FLAGS = {
    "linux": "-O3 -march=native -fno-trapping-math -fopenmp",
    "darwin": "-O3 -fno-trapping-math",  # Apple's compiler has no OpenMP, so it uses one thread
    "win32": "/O2 /arch:AVX2 /openmp",
}[sys.platform]

THREADS = """
def in_parallel(float[:, ::1] u, float[:, ::1] Y_g, float[:, ::1] out, int threads):
    cdef Py_ssize_t row
    for row in prange(Y_g.shape[0], nogil=True, num_threads=threads, schedule="static"):
        one_row(&u[row, 0], &Y_g[row, 0], &out[row, 0], Y_g.shape[1])
"""
fast = build("fast", ROW + THREADS, FLAGS)
measure("4. vector instructions", calling(fast.project))

# %%
# Step 5: all the cores
# ---------------------
# Python lets only one thread run at a time, by its *global interpreter lock*. ``one_row`` touches
# no Python object, which the word ``nogil`` declares and Cython checks. So ``in_parallel`` above
# may release the lock, and ``prange`` shares the rows among threads. No two rows write to the same
# place, and nothing is summed across them. The result is therefore the same for any number of
# threads.

cores = min(os.cpu_count(), 8)
measure(f"5. with {cores} threads", calling(fast.in_parallel, cores))
measure("skcolorspec, with a new result", color.specify_luminance)

_, ax = plt.subplots(figsize=(7.5, 3.2), layout="constrained")
ax.bar_label(ax.barh(list(times), list(times.values()), log=True), fmt="%.1f", padding=3)
ax.invert_yaxis()
ax.margins(x=0.15)
ax.set(title="the time of each step, for two megapixels", xlabel="milliseconds, on a log scale")
plt.show()

# %%
# Where it ends
# -------------
# The largest gains came from touching memory once, and from a simpler formula. Threads come last,
# since they can at best divide the time by their number. They often do less, because the cores
# share one way to memory. A kernel that is as fast as a plain copy of its data is finished.

result = photo.copy()
seconds = min(timeit.repeat(lambda: np.copyto(result, photo), number=1, repeat=5))
print(f"a copy of the photo, on one thread: {1000 * seconds:.1f} ms")

# %%
# The kernel of skcolorspec has the same plan, and does more. It takes any dtype and any layout in
# memory, checks its input, and asks the system for new memory for its result. It is also compiled
# for several kinds of processor, since a wheel must run on machines other than the one that built
# it.
#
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
# **Exercise 1.** The kernel reads a photo and a target, and writes a photo. Return the least time
# in milliseconds that this can take, if a number has ``size`` bytes, and the memory moves
# ``bandwidth`` gigabytes in a second.


def least_time(megapixels, size, bandwidth):
    return 0  # change this


check(least_time, (2, 4, 14, 4), (12, 1, 21, 4), (1, 8, 10, 5.6))

# %%
# .. solution::
#
#    def least_time(megapixels, size, bandwidth):
#        return megapixels * (3 + 1 + 3) * size / bandwidth

# %%
# **Exercise 2.** Write a kernel with ``prange`` that returns the luminance of a ``float32`` photo.
# Python imports a module only once, so give ``build`` a new name each time that you change the
# text.


def luminance(u):
    return u[..., 1]  # change this


parts = photo[700:701, 700:702].copy(), photo, 1 - photo[:9]
check(luminance, *[(part, part @ W) for part in parts])

# %%
# .. solution::
#
#    SOURCE = """# cython: boundscheck=False, wraparound=False
#    from cython.parallel cimport prange
#
#    def weigh(float[:, :, ::1] u, float[::1] W, float[:, ::1] Y):
#        cdef Py_ssize_t row, i
#        for row in prange(u.shape[0], nogil=True):
#            for i in range(u.shape[1]):
#                Y[row, i] = W[0] * u[row, i, 0] + W[1] * u[row, i, 1] + W[2] * u[row, i, 2]
#    """
#    kernel = build("weighing", SOURCE, FLAGS)
#
#    def luminance(u):
#        Y = np.empty(u.shape[:2], np.float32)
#        kernel.weigh(u, W, Y)
#        return Y

# %%
# Sources
# -------
#
# - Pierre, Aujol, Bugeau and Ta, "Luminance-Hue Specification in the RGB Space", 2015,
#   :DOI:`10.1007/978-3-319-18461-6_33`.
# - The photo comes with scikit-image: the retina by Mikael Häggström.
