"""Plain faults for photos of floats, each with the operation that repairs it."""

import numpy as np


def sunk(photo):
    return photo * [0.15, 0.5, 0.45] + [0.04, 0.31, 0.3]


def hazy(photo):
    transmission = np.linspace(0.25, 0.6, len(photo))[:, None, None]
    return photo * transmission + (1 - transmission) * np.array([0.78, 0.8, 0.83])


def dark(photo):
    return photo / 5


def cast(photo):
    return photo * [0.58, 0.8, 1]


def faded(photo):
    return [0.4, 0.16, 0.26] + photo ** [0.7, 1, 0.9] * [0.55, 0.6, 0.5]


def flat(photo):
    return 0.25 + 0.5 * photo


def noisy(photo):
    return (photo + np.random.default_rng(0).normal(0, 0.05, photo.shape)).clip(0, 1)


DAMAGES = {sunk: "underwater", hazy: "dehaze", dark: "low-light", cast: "white-balance"}
DAMAGES |= {faded: "restore-faded", flat: "levels", noisy: "denoise"}
