"""The figures of the three papers, drawn with scikit-image's photos."""

from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from skimage import data
from skimage.color import rgb2yuv, yuv2rgb

from skcolorspec import color, restoration


def show(images, columns, height):
    rows = len(images) // columns
    _, axes = plt.subplots(rows, columns, figsize=(9, height), layout="constrained")
    for ax, (title, image) in zip(axes.flat, images.items(), strict=True):
        ax.imshow(np.clip(image, 0, 1), cmap="gray", vmin=0, vmax=1)
        ax.set_title(title, fontsize=10)
        ax.set_axis_off()


def exemplar():
    left, right = (view[::2, ::2] / 255 for view in data.stereo_motorcycle()[:2])
    gray = color.luminance(left)
    match = partial(restoration.colorize_from_exemplar, gray, right, method="patchmatch", rng=0)
    results = {"the paper's distance": match(), "whole patches": match(distance="patch")}
    show({"source": right, "target": gray} | results, 4, 1.8)


def regularization():
    photo = data.astronaut()[330:450, 120:240] / 255
    results = {
        f"Algorithm {number}, {name}": restoration.regularize_color(
            photo, weight=8, projection=name
        )
        for number, name in ((2, "orthogonal"), (3, "oblique"))
    }
    show({"photo": photo} | results, 3, 3.2)


def cat():
    photo = data.chelsea() / 255
    gray, mask = color.luminance(photo), np.zeros(photo.shape[:2], bool)
    mask[5::10, 5::10] = True
    results = {
        f"Algorithm {number}, {name}": restoration.colorize(
            gray, photo, hint_mask=mask, method="tv", projection=name, eps=1e-3
        )
        for number, name in ((2, "orthogonal"), (3, "oblique"))
    }
    show({"hints": np.where(mask[..., None], photo, gray[..., None])} | results, 3, 2.3)


def polygon():
    uv = color.chrominance_polygon(150 / 255)
    rgb = yuv2rgb(np.insert(uv, 0, 150 / 255, axis=1)).clip(0, 1)
    _, ax = plt.subplots(figsize=(5.5, 4), layout="constrained")
    ax.fill(*uv.T, color="0.92", edgecolor="gray")
    ax.scatter(*uv.T, c=rgb, s=150, zorder=2)
    for place, vertex in zip(uv, (255 * rgb).round().astype(int).tolist(), strict=True):
        offset = 9, (-14 if vertex[2] == 0 < vertex[0] else 5)
        ax.annotate(tuple(vertex), place, offset, textcoords="offset points")
    ax.set(
        title="the luminance 150 of 255",
        xlabel="U",
        ylabel="V",
        xlim=(-0.4, 0.45),
        ylim=(-0.62, 0.46),
    )


def debiasing():
    clean = data.astronaut()[180:420, 40:280] / 255
    noise = np.random.default_rng(0).normal(0, 30 / 255, clean.shape) * [0, 1, 1]
    noisy, model = yuv2rgb(rgb2yuv(clean) + noise).astype(np.float32), restoration.denoise_tv_chroma
    images = {"noisy": noisy, "TV on U, V": model(noisy, 4, coupling=0)}
    images |= {"model (1)": model(noisy, 4), "model (15)": model(noisy, 4, debias="clear")}
    show(images, 4, 2.5)


def settings():
    photo, compensate = (
        data.stereo_motorcycle()[0][::2, ::2] / 255 * [1, 1, 0],
        color.compensate_channels,
    )
    images = {f"κ = λ = {s}": compensate(photo, strength=s) for s in (0.3, 0.7, 1.2)}
    images |= {f"σ = {s} of the width": compensate(photo, sigma=s) for s in (0.005, 0.15, 1)}
    show(images, 3, 4.6)


def lost_channel():
    photo, images = data.stereo_motorcycle()[0][::2, ::2] / 255, {}
    for name, kept in zip(("red", "green", "blue"), 1 - np.eye(3), strict=True):
        images[f"no {name}"] = photo * kept
    images |= {f"{name}, after 3C": color.compensate_channels(i) for name, i in images.items()}
    show(images, 3, 4.6)
