"""Train the prior of the "auto" white balance. It needs the extra `train`, and one core.

Each photo is taken to be well balanced. The network is shown crops of it under random illuminants,
and learns how likely each illuminant is. Results repeat on one kind of processor.
"""

import argparse
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from skcolorspec._core.thumbnail.thumbnail import averaged
from skcolorspec.color._illuminant.histograms import (
    AXES,
    BINS,
    KINDS,
    STEP,
    chroma_histograms,
    unsaturated,
)

from .. import simulate
from ..measure import everyday
from .weights import load_weights, save_weights

_WIDTHS = (16, 16, 32, 32)  # channels at each halving of the histograms
_VIEWS, _STEPS, _BATCH = 44, 5000, 32
_RATE, _DECAY = 4e-3, 0.15
_ILLUMINANT_SPREAD = (
    0.18,
    0.5,
)  # their spread on `AXES`: wider than real ones, so as to favour none
_SATURATION = 0.08, 0.2  # the mean and spread of its log gain: people like more than the set has
_DROPPED, _LAST_DROP = 0.15, 0.85  # histograms are hidden at random, for this fraction of the steps
_TARGET_BLUR = 0.5  # bins
_LAYERS = "down1", "down2", "down3", "down4", "up4", "up3", "up2", "up1", "output"


class Network(nn.Module):
    """The model of `skcolorspec.color._illuminant.auto.log_likelihood`."""

    def __init__(self) -> None:
        super().__init__()
        widths = [KINDS, *_WIDTHS, *_WIDTHS[::-1], 1]
        self.layers = nn.ModuleList(nn.Conv2d(*ends, 3, padding=1) for ends in pairwise(widths))

    def forward(self, planes: Tensor) -> Tensor:
        layers, kept = iter(self.layers), []
        for level in range(len(_WIDTHS)):
            planes = next(layers)(functional.avg_pool2d(planes, 2) if level else planes).relu()
            kept.append(planes)
        for finer in reversed(kept):
            planes = functional.interpolate(next(layers)(planes), finer.shape[2:], mode="bilinear")
            planes = (planes + finer).relu()
        return next(layers)(planes)[:, 0].float()


def _crop(photo: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Small crops often hold nothing grey, and teach the network to be unsure."""
    size = np.minimum(rng.integers(90, 210, 2), photo.shape[:2])
    top, left = rng.integers(0, photo.shape[:2] - size + 1)
    crop = photo[top : top + size[0], left : left + size[1]].astype(np.float32)
    gray = crop.mean(axis=-1, keepdims=True)
    crop = gray + np.exp(rng.normal(*_SATURATION), dtype=np.float32) * (crop - gray)
    return (crop + 0.5).clip(0, 255).astype(np.uint8)


def _examples(photos: Sequence[np.ndarray], rng: np.random.Generator) -> tuple[Tensor, Tensor]:
    """Return histograms, and the bin in which the illuminant lies."""
    count = _VIEWS * len(photos)
    histograms, targets = np.empty((count, KINDS, *BINS), np.float16), np.empty((count, 2))
    for k in range(count):
        log_chroma = rng.normal(0, _ILLUMINANT_SPREAD) * (rng.random() > 0.2)
        exposure, by_camera = np.exp(rng.uniform(-0.5, 0.15)), rng.random() < 0.5
        crop = _crop(photos[k % len(photos)], rng)
        lit = simulate.relit(crop, np.exp(log_chroma @ AXES), by_camera, exposure)
        rgb = simulate.LINEAR[lit.transpose(2, 0, 1).copy()]
        features = chroma_histograms(*averaged(rgb, unsaturated(rgb, np.ones(rgb.shape[1:], bool))))
        histograms[k], targets[k] = features.histograms, log_chroma / STEP - features.first
    return torch.from_numpy(histograms), torch.from_numpy(targets).float()


def train(histograms: Tensor, targets: Tensor) -> Network:
    network = Network().to(memory_format=torch.channels_last)
    optimizer = torch.optim.AdamW(network.parameters(), _RATE, weight_decay=_DECAY)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, _RATE, _STEPS, pct_start=0.1)
    bins = torch.from_numpy(np.indices(BINS.tolist(), np.float32))
    short_floats = torch.ops.mkldnn._is_mkldnn_bf16_supported()
    for step in range(_STEPS):
        batch = torch.randint(len(targets), (_BATCH,))
        shown = torch.rand(_BATCH, KINDS, 1, 1) > _DROPPED * (step < _LAST_DROP * _STEPS)
        planes = (histograms[batch].float() * shown).contiguous(memory_format=torch.channels_last)
        with torch.autocast("cpu", torch.bfloat16, short_floats):
            scores = network(planes)
        distances = (bins - targets[batch, :, None, None]).square().sum(dim=1).flatten(1)
        wanted = (-0.5 * distances / _TARGET_BLUR**2).softmax(dim=1)
        loss = functional.cross_entropy(scores.flatten(1), wanted)
        optimizer.zero_grad()
        loss.backward()
        optimizer.step()
        schedule.step()
        if step % 500 == 0:
            print(f"step {step}: loss {loss.item():.2f}", flush=True)
    return network


def store_outputs(weights: Path, target: Path) -> None:
    """Store what PyTorch makes of a fixed input, for the test of the NumPy network."""
    network = Network()
    load_weights(weights, _LAYERS, network.parameters())
    with torch.no_grad():
        planes = np.sin(np.arange(KINDS * BINS.prod())).reshape(1, KINDS, *BINS) ** 8
        np.save(target, network(torch.from_numpy(planes).float())[0].numpy())


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.training.illuminant", description=__doc__
    )
    parser.add_argument("--data", type=Path, required=True, help="as for the quality benchmarks")
    parser.add_argument("-o", type=Path, default=Path("skcolorspec/color/_illuminant/network.npz"))
    options = parser.parse_args()
    torch.manual_seed(0)
    torch.set_num_threads(1)
    network = train(*_examples(everyday(options.data, "training"), np.random.default_rng(0)))
    save_weights(options.o, _LAYERS, network.parameters())
    store_outputs(options.o, Path("tests/color/network_outputs.npy"))


if __name__ == "__main__":
    main()
