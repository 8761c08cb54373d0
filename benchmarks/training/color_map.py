"""Train a network that predicts a map of colours. It needs the extra `train`, and one core.

Each photo is taken to be good. The network sees a sample of its pixels after random damage, and
learns whether there was any, and the polynomial that undoes it.
"""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import torch
from PIL import Image
from torch import Tensor, nn
from torch.nn import functional

from skcolorspec.color import _color_map as features
from skcolorspec.color import estimate_illuminant
from skcolorspec.metrics import angular_error
from skcolorspec.restoration._faded.dyes import channel_ranges

from .. import simulate
from ..measure import everyday, flowers
from ..simulate import damage
from .weights import load_weights, save_weights

_WIDTH, _HEAD = 48, 96
_STEPS, _BATCH, _RATE, _DECAY = 13_000, 48, 4e-3, 0.1
_PIXELS = 256
_FOREIGN = 24  # pixels of another photo, which the network does not see but must also correct
_SIDES = (48, 64, 96)  # of the thumbnails that are cropped
_DETECTION_WEIGHT = 5  # of its cross-entropy, against the colour difference
_UNDAMAGED_WEIGHT = 0.1  # of the error on undamaged photos, which the detection protects
_MAX_OWN_CAST = 5  # degrees
_TO_XYZ = torch.tensor([(0.434, 0.376, 0.19), (0.213, 0.715, 0.072), (0.018, 0.109, 0.873)])
_LAYERS = "points1", "points2", "context", "points3", "points4", "head1", "head2", "output"


class PointNet(nn.Module):
    """The model of `skcolorspec.color._color_map.forward`."""

    def __init__(self) -> None:
        super().__init__()
        sizes = [(features.COUNT, _WIDTH), (_WIDTH, _WIDTH), (2 * _WIDTH, _WIDTH), (_WIDTH, _WIDTH)]
        sizes += [(_WIDTH, _WIDTH), (4 * _WIDTH, _HEAD), (_HEAD, _HEAD), (_HEAD, 37)]
        self.layers = nn.ModuleList(nn.Linear(*size) for size in sizes)
        nn.init.zeros_(self.layers[-1].weight)
        nn.init.zeros_(self.layers[-1].bias)

    def forward(self, pixels: Tensor) -> Tensor:
        first, second, context, third, fourth, *head, last = self.layers
        hidden = second(first(pixels.transpose(1, 2)).relu()).relu()
        summary = torch.cat([hidden.mean(dim=1), hidden.max(dim=1).values], dim=1)
        hidden = fourth((third(hidden) + context(summary)[:, None]).relu()).relu()
        summary = torch.cat([summary, hidden.mean(dim=1), hidden.max(dim=1).values], dim=1)
        for layer in head:
            summary = layer(summary).relu()
        return last(summary)


def _mapped(outputs: Tensor, colors: Tensor) -> Tensor:
    """Apply the gains, and add the polynomial. The first output is the detection's logit."""
    r, g, b = (scaled := colors * (outputs[:, 1:4, None] / 2).exp()).unbind(dim=1)
    terms = [r, g, b, r * r, g * g, b * b, r * g, r * b, g * b, r * g * b, torch.ones_like(r)]
    return scaled + outputs[:, 4:].reshape(-1, 3, 11) / 4 @ torch.stack(terms, dim=1)


def _difference(a: Tensor, b: Tensor) -> Tensor:
    """Approximate CIEDE2000, which forgives errors in vivid colours."""

    def lab(rgb: Tensor) -> tuple[Tensor, Tensor]:
        rgb = rgb.clamp(0, 1) * 0.8 + 0.2 * rgb.clamp(-0.05, 1.3)  # keeps a slope out of range
        x, y, z = ((_TO_XYZ @ ((rgb + 0.055) / 1.055) ** 2.4 + 0.002) ** (1 / 3)).unbind(dim=1)
        return 116 * y, torch.stack([600 * (x - y), 200 * (y - z)])

    (light_a, chroma_a), (light_b, chroma_b) = lab(a), lab(b)
    vividness = 1 + 0.025 * chroma_b.square().sum(dim=0).sqrt()
    squares = (0.8 * (light_a - light_b)) ** 2 + ((chroma_a - chroma_b) / vividness).square().sum(0)
    return (squares + 0.1).sqrt().mean(dim=1)


def _sampled(thumbnails: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return pixels of random crops, then a neighbour of each, then the foreign pixels."""
    side, which = thumbnails.shape[1] - 1, rng.integers(len(thumbnails), size=(_BATCH, 1))
    size = rng.uniform(0.45, 1.2, (2, _BATCH, 1)).clip(0, 1) * side
    start = rng.random(size.shape) * (side - size)
    rows, cols = (start + size * rng.random((2, _BATCH, _PIXELS))).astype(int)
    own, neighbours = thumbnails[which, rows, cols], thumbnails[which, rows + 1, cols + 1]
    colors = np.concatenate([own, neighbours, np.roll(own[:, :_FOREIGN], 1, axis=0)], axis=1)
    return np.ascontiguousarray(colors.transpose(0, 2, 1)) / np.float32(255)


def train(photos: Sequence[np.ndarray], spoil: Callable[..., damage.Batch], steps: int) -> PointNet:
    rng, network = np.random.default_rng(0), PointNet()
    sets = [
        np.array([Image.fromarray(p).resize((side, side), Image.Resampling.BOX) for p in photos])
        for side in _SIDES
    ]
    optimizer = torch.optim.AdamW(network.parameters(), _RATE, weight_decay=_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, _RATE, steps, pct_start=0.05)
    scored, losses = np.r_[: _PIXELS // 3, -_FOREIGN:0], []
    for step in range(steps):
        spoilt, wanted, damaged = spoil(_sampled(sets[step % len(sets)], rng), rng)
        seen = features.pixel_features(spoilt[..., :_PIXELS], spoilt[..., _PIXELS : 2 * _PIXELS])
        outputs, label = network(torch.from_numpy(seen)), torch.from_numpy(damaged).float()
        spoilt, wanted = (torch.from_numpy(x[..., scored]).float() for x in (spoilt, wanted))
        weights = label + _UNDAMAGED_WEIGHT * (1 - label)
        error = (_difference(_mapped(outputs, spoilt), wanted) * weights).mean()
        detection = functional.binary_cross_entropy_with_logits(outputs[:, 0], label)
        optimizer.zero_grad()
        (error + _DETECTION_WEIGHT * detection).backward()
        nn.utils.clip_grad_norm_(network.parameters(), 10)
        optimizer.step()
        schedule.step()
        losses.append((error.item(), detection.item()))
        if step % 1000 == 999:
            print(f"step {step + 1}:", *np.mean(losses[-1000:], axis=0).round(3), flush=True)
    return network


def _faded_and_stretched(colors: np.ndarray, rng: np.random.Generator) -> damage.Batch:
    """`restore_faded` stretches each channel before the network sees it."""
    spoilt, wanted, damaged = damage.faded(colors, rng)
    seen = spoilt[..., :_PIXELS]
    low, span = channel_ranges(seen.min(axis=2, keepdims=True), seen.max(axis=2, keepdims=True))
    return ((spoilt - low) / span).clip(0, 1), wanted, damaged


#: The damage, and the file of weights.
_JOBS = {
    "preset": (damage.wrong_preset, "skcolorspec/color/_illuminant/preset.npz"),
    "faded": (_faded_and_stretched, "skcolorspec/restoration/_faded/network.npz"),
}


def _is_balanced(photo: np.ndarray) -> bool:
    """Some photos have a cast of their own. Linear input uses none of the networks trained here."""
    illuminant = estimate_illuminant(simulate.LINEAR[photo], linear=True)
    return bool(angular_error(illuminant, np.ones(3)) < _MAX_OWN_CAST)


def store_outputs(weights: Path, target: Path) -> None:
    """Store what PyTorch makes of fixed pixels, for the test of the NumPy network."""
    network, colors = PointNet(), np.float32(np.sin(np.arange(600)) ** 2).reshape(2, 3, 100)
    load_weights(weights, _LAYERS, network.parameters())
    with torch.no_grad():
        outputs = network(torch.from_numpy(features.pixel_features(*colors)[None]))
        mapped = _mapped(outputs, torch.from_numpy(colors[:1]))
        np.savez(target, mapped=mapped[0].numpy())


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.training.color_map", description=__doc__
    )
    parser.add_argument("job", choices=_JOBS)
    parser.add_argument("--data", type=Path, required=True, help="as for the quality benchmarks")
    parser.add_argument("--steps", type=int, default=_STEPS)
    parser.add_argument("-o", type=Path, help="default: the package's own file")
    options = parser.parse_args()
    torch.manual_seed(0)
    torch.set_num_threads(1)
    spoil, path = _JOBS[options.job]
    photos = list(filter(_is_balanced, everyday(options.data, "training")))
    if options.job == "preset":  # close-ups in one strong colour, which is no cast
        photos = 2 * photos + flowers(options.data, "training")
    network = train(photos, spoil, options.steps)
    save_weights(options.o or path, _LAYERS, network.parameters())
    if not options.o:
        store_outputs(Path(path), Path(f"tests/color/{options.job}_outputs.npz"))


if __name__ == "__main__":
    main()
