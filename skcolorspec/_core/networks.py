"""Load and run the small neural networks. Each method says by itself how its layers are joined.

A file of weights has two arrays for each layer, ``NAME.weights`` and ``NAME.biases``. The weights
have a row for each output. In that of a convolution, each input plane has nine numbers.
"""

import functools
from collections.abc import Mapping
from importlib import resources
from typing import NamedTuple

import numpy as np

from .. import _kernels
from .stream import Array


class Layer(NamedTuple):
    weights: Array
    biases: Array


Network = Mapping[str, Layer]


@functools.cache
def load_arrays(package: str, file_name: str) -> Mapping[str, Array]:
    """Return the arrays of an .npz file that lies in one of our packages. Do not change them."""
    with (resources.files(package) / file_name).open("rb") as file, np.load(file) as stored:
        return dict(stored)


@functools.cache
def load_network(package: str, file_name: str) -> Network:
    """Return the layers of a network by their names."""
    arrays = {key: a.astype(np.float32) for key, a in load_arrays(package, file_name).items()}
    names = [key.removesuffix(".biases") for key in arrays if key.endswith(".biases")]
    return {name: Layer(arrays[f"{name}.weights"], arrays[f"{name}.biases"]) for name in names}


def dense(layer: Layer, inputs: Array, rectify: bool = True) -> Array:
    """Apply a fully connected layer to each column of `inputs`."""
    count, columns = inputs.shape
    starts, places = np.arange(count) * columns, np.arange(columns)
    return _kernels.network.weigh(inputs.ravel(), starts, places, *layer, rectify)


@functools.cache
def _windows(shape: tuple[int, ...], stride: int) -> tuple[Array, Array]:
    """Return where a 3 × 3 window has its values in padded planes, and where each window lies."""
    numbers = np.arange(np.prod(shape)).reshape(shape)
    return numbers[:, :3, :3].flatten(), numbers[0, :-2:stride, :-2:stride].copy()


def convolve(layer: Layer, planes: Array, stride: int = 1, rectify: bool = True) -> Array:
    """Correlate planes with 3 × 3 filters. Beyond the border they are 0."""
    count, rows, cols = planes.shape
    padded = np.zeros((count, rows + 2, cols + 2), np.float32)
    padded[:, 1:-1, 1:-1] = planes
    starts, places = _windows(padded.shape, stride)
    outputs = _kernels.network.weigh(padded.ravel(), starts, places.ravel(), *layer, rectify)
    return outputs.reshape(-1, *places.shape)
