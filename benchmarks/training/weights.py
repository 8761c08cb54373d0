"""Store and load weights by name, in the form that `skcolorspec._core.networks` reads."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import torch
from torch import Tensor


def _keys(layers: Sequence[str]) -> list[str]:
    return [f"{layer}.{part}" for layer in layers for part in ("weights", "biases")]


def save_weights(path: Path | str, layers: Sequence[str], tensors: Iterable[Tensor]) -> None:
    """Write the weights and the biases of each layer, which `tensors` has in turn."""
    flat = (tensor.flatten(1) if tensor.ndim > 2 else tensor for tensor in tensors)
    arrays = (tensor.detach().half().contiguous().numpy() for tensor in flat)
    np.savez_compressed(path, **dict(zip(_keys(layers), arrays, strict=True)))


def load_weights(path: Path, layers: Sequence[str], tensors: Iterable[Tensor]) -> None:
    with np.load(path) as stored, torch.no_grad():
        for key, tensor in zip(_keys(layers), tensors, strict=True):
            tensor.copy_(torch.from_numpy(stored[key]).reshape(tensor.shape))
