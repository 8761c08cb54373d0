"""Train one small colorizing network twice: ending in clipping, and ending in our layer.

It needs the extra `train`, and one core. The network sees a grey photo with a few dots of its true
colour, and predicts U and V. Both trainings have the same seed, batches and loss.
"""

import argparse
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
import torch
from PIL import Image
from torch import Tensor, nn
from torch.nn import functional

from skcolorspec import differentiable, metrics

from .measure import everyday, print_table, psnr

_SIDE, _CROP = 96, 64  # of the reduced photos, and of the crops that train
_WIDTHS = (12, 24, 48)
_STEPS, _BATCH, _RATE = 1500, 16, 4e-3
_DOTS = 0.01  # the share of the pixels whose colour is given
_RGB_FROM_YUV = torch.linalg.inv(differentiable.rgb2yuv(torch.eye(3)).T)

Ending = Callable[[Tensor], Tensor]


def _unlimited(yuv: Tensor) -> Tensor:
    return torch.einsum("ck,nkhw->nchw", _RGB_FROM_YUV, yuv)


def _clipping(yuv: Tensor) -> Tensor:
    return _unlimited(yuv).clamp(0, 1)


def _our_layer(yuv: Tensor) -> Tensor:
    return differentiable.yuv2rgb(yuv, channel_axis=1)


def _stage(inputs: int, outputs: int, stride: int = 1) -> nn.Module:
    return nn.Sequential(
        nn.Conv2d(inputs, outputs, 3, stride, 1),
        nn.ReLU(),
        nn.Conv2d(outputs, outputs, 3, 1, 1),
        nn.ReLU(),
    )


class Colorizer(nn.Module):
    """A U-Net. Y, the dots' U and V, and their mask go in; Y, U and V come out."""

    def __init__(self) -> None:
        super().__init__()
        fine, middle, coarse = _WIDTHS
        self.down = nn.ModuleList(
            [_stage(4, fine), _stage(fine, middle, 2), _stage(middle, coarse, 2)]
        )
        self.bottom = _stage(coarse, coarse)
        self.up = nn.ModuleList([_stage(coarse + middle, middle), _stage(middle + fine, fine)])
        self.last = nn.Conv2d(fine, 2, 1)
        for layer in [*self.down.modules(), *self.bottom.modules(), *self.up.modules()]:
            if isinstance(layer, nn.Conv2d):
                nn.init.kaiming_normal_(layer.weight)
        nn.init.zeros_(self.last.weight)
        nn.init.zeros_(self.last.bias)

    def forward(self, given: Tensor) -> Tensor:
        hidden, levels = given * torch.tensor([1, 20, 20, 1]).view(4, 1, 1), []
        for stage in self.down:
            hidden = stage(hidden)
            levels.append(hidden)
        hidden = self.bottom(levels.pop())
        for stage in self.up:
            enlarged = functional.interpolate(hidden, scale_factor=2)
            hidden = stage(torch.cat([enlarged, levels.pop()], dim=1))
        return torch.cat([given[:, :1], self.last(hidden) / 5], dim=1)


def _batch_of(photos: Sequence[np.ndarray]) -> Tensor:
    reduced = [Image.fromarray(p).resize((_SIDE, _SIDE), Image.Resampling.BOX) for p in photos]
    return torch.from_numpy(np.array(reduced)).permute(0, 3, 1, 2).contiguous() / 255


def _with_dots(photos: Tensor) -> Tensor:
    yuv = differentiable.rgb2yuv(photos, channel_axis=1)
    dots = (torch.rand_like(yuv[:, :1]) < _DOTS).float()
    return torch.cat([yuv[:, :1], yuv[:, 1:] * dots, dots], dim=1)


def _crops(photos: Tensor, steps: int) -> Iterator[Tensor]:
    for _ in range(steps):
        top, left = torch.randint(_SIDE - _CROP + 1, (2,)).tolist()
        yield photos[torch.randint(len(photos), (_BATCH,)), :, top:, left:][..., :_CROP, :_CROP]


def train(photos: Tensor, ending: Ending, steps: int) -> tuple[Colorizer, float]:
    """Return the network, and the share of the time that its ending took, forward and backward."""
    torch.manual_seed(0)
    network = Colorizer()
    optimizer = torch.optim.Adam(network.parameters())
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, _RATE, steps)
    in_all = in_ending = 0.0
    for crops in _crops(photos, steps):
        given, start = _with_dots(crops), time.process_time()
        yuv = network(given)
        before_ending = time.process_time()
        (gradient,) = torch.autograd.grad(functional.mse_loss(ending(yuv), crops), yuv)
        in_ending += time.process_time() - before_ending
        optimizer.zero_grad()
        yuv.backward(gradient)
        optimizer.step()
        schedule.step()
        in_all += time.process_time() - start
    return network, in_ending / in_all


def scores(network: Colorizer, ending: Ending, photos: Tensor) -> list[str]:
    torch.manual_seed(1)
    with torch.no_grad():
        yuv = network(_with_dots(photos))
    truth, predicted, result = (
        x.permute(0, 2, 3, 1).double().numpy() for x in (photos, _unlimited(yuv), ending(yuv))
    )
    is_outside = (predicted.min(axis=-1) < 0) | (predicted.max(axis=-1) > 1)
    luminance = 255 * metrics.luminance_error(truth, result)
    is_colorful = (np.ptp(truth, axis=-1) > 0.1) & (np.ptp(result, axis=-1) > 0.02)
    turned = metrics.hue_error(predicted, result)[is_colorful & is_outside]
    return [
        f"{np.mean([psnr(*pair) for pair in zip(truth, result, strict=True)]):.2f}",
        f"{100 * is_outside.mean():.1f}",
        f"{luminance[is_outside].mean():.2f}",
        f"{luminance.max():.1f}",
        f"{turned.mean():.2f}",
        f"{metrics.hue_error(truth, result)[is_colorful].mean():.2f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.layer", description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="as for the quality benchmarks")
    parser.add_argument("--steps", type=int, default=_STEPS)
    options = parser.parse_args()
    torch.set_num_threads(1)
    training, held_out = (_batch_of(everyday(options.data, p)) for p in ("training", "held out"))
    columns = []
    for ending in (_clipping, _our_layer):
        network, share = train(training, ending, options.steps)
        columns.append([*scores(network, ending, held_out), f"{100 * share:.1f}"])
    measures = [
        "PSNR, dB",
        "Pixels predicted outside the cube, %",
        "Luminance error of those, levels of 255",
        "Largest luminance error, levels of 255",
        "Hue of those against the predicted hue, degrees",
        "Hue of colourful pixels against the true hue, degrees",
        "Share of the last layer and the loss in a training step, %",
    ]
    print_table(
        f"One network with two endings, on {len(held_out)} unseen photos",
        ["Measure", "Clipping", "Our layer"],
        zip(measures, *columns, strict=True),
    )


if __name__ == "__main__":
    main()
