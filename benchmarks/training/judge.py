"""Train the network that judges a scene for `suggest`, on real photos and on simulated faults.

DINOv2 is the teacher. A small head on its features says how clearly each example shows its fault,
and the network also learns to predict those features, and so what a picture shows. This takes about
40 minutes on two cores.
"""

import argparse
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np
import torch
from skimage import data
from torch import Tensor, nn
from torch.nn import functional

from skcolorspec._pipeline.diagnosis import network
from skcolorspec._pipeline.diagnosis.network import CONVOLUTIONS, OF_COLOR

from ..labelled import Labelled, real_photos, reef_frames, rendered_presets
from ..simulate.examples import example
from .weights import save_weights

TEACHER = "facebook/dinov2-small"
_TEACHER_MEAN, _TEACHER_SPREAD = (0.485, 0.456, 0.406), (0.229, 0.224, 0.225)
_TEACHER_BLOCKS = 1, 4, 12  # whose mean patch token is used, beside the class token
_EXAMPLES, _TAUGHT, _CHUNK = 96_000, 24_000, 1000  # the teacher is slow, and sees only the first
_COMPONENTS = 64  # of the teacher's features, which the network predicts
_FOLDS = 3
_EPOCHS, _BATCH = 6, 128
_POINT_WIDTHS, _HIDDEN = (32, 64), (256, 96)
_OUTPUTS = Path(__file__).parents[2] / "tests/pipeline"
VERDICT_LAYERS = "hidden1", "hidden2", "output"


class Examples(NamedTuple):
    planes: Tensor  # bytes
    statistics: Tensor
    targets: Tensor  # the probabilities of no fault of colour, of each such fault, and of darkness
    is_dim_known: Tensor
    scenes: Tensor
    features: Tensor  # the teacher's, of the first examples


def _chunk(by_kind: Mapping[str, Sequence[Labelled]], first: int) -> list[np.ndarray]:
    rows = []
    for seed in range(first, first + _CHUNK):
        one = example(by_kind, seed)
        small = cv2.resize(one.pixels, (network.SIDE,) * 2, interpolation=cv2.INTER_AREA)
        small, shown = small.transpose(2, 0, 1), [fault in one.faults for fault in OF_COLOR]
        targets = np.float32([not any(shown), *shown, "darkness" in one.faults])
        is_known = "darkness" in one.faults or not one.is_dim_unknown
        large = one.pixels if seed < _TAUGHT else one.pixels[:0]
        rows.append((small, network.statistics(small / 255), targets, is_known, one.scene, large))
    return [np.array(column) for column in zip(*rows, strict=True)]


@torch.inference_mode()
def _teacher_features(pictures: np.ndarray) -> Tensor:
    from transformers import AutoModel

    teacher, found = AutoModel.from_pretrained(TEACHER).eval(), []
    for batch in torch.from_numpy(pictures).split(64):
        inputs = (batch / 255 - Tensor(_TEACHER_MEAN)) / Tensor(_TEACHER_SPREAD)
        seen = teacher(inputs.permute(0, 3, 1, 2), output_hidden_states=True)
        means = [seen.hidden_states[block][:, 1:].mean(1) for block in _TEACHER_BLOCKS]
        found.append(torch.cat([seen.last_hidden_state[:, 0], *means], 1))
    return functional.batch_norm(torch.cat(found), None, None, training=True)


def make_examples(photos: Sequence[Labelled]) -> Examples:
    by_kind: dict[str, list[Labelled]] = {}
    for photo in photos:
        if photo.part == "training" and not photo.is_doubtful:
            by_kind.setdefault(photo.kind, []).append(photo)
    with ProcessPoolExecutor(initializer=cv2.setNumThreads, initargs=(1,)) as pool:
        chunks = list(pool.map(partial(_chunk, by_kind), range(0, _EXAMPLES, _CHUNK), chunksize=8))
    *columns, large = zip(*chunks, strict=True)
    features = _teacher_features(np.concatenate(large[: _TAUGHT // _CHUNK])).clone()
    return Examples(*(torch.from_numpy(np.concatenate(column)) for column in columns), features)


def _with_none(scores: Tensor) -> Tensor:
    return functional.pad(scores[:, :-1], (1, 0))


def _loss(scores: Tensor, targets: Tensor, is_dim_known: Tensor) -> Tensor:
    of_color = functional.cross_entropy(_with_none(scores), targets[:, :-1])
    return of_color + functional.binary_cross_entropy_with_logits(
        scores[:, -1], targets[:, -1], is_dim_known.float()
    )


def descend(model: nn.Module, count: int, epochs: int, rate: float) -> Iterator[Tensor]:
    """Yield the indices of each batch. The caller computes its gradient, and a step follows."""
    optimizer = torch.optim.AdamW(model.parameters(), rate, weight_decay=0.05)
    steps = count // _BATCH
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, rate, epochs * steps, pct_start=0.15)
    model.train()
    for _ in range(epochs):
        for batch in torch.randperm(count)[: steps * _BATCH].view(steps, -1):
            optimizer.zero_grad()
            yield batch
            optimizer.step()
            schedule.step()
    model.eval()


def verdict(inputs: int, hidden: Sequence[int], outputs: int, dropout: float) -> nn.Sequential:
    return nn.Sequential(
        *(nn.Dropout(dropout), nn.Linear(inputs, hidden[0]), nn.BatchNorm1d(hidden[0]), nn.ReLU()),
        *(nn.Linear(*hidden), nn.ReLU(), nn.Linear(hidden[1], outputs)),
    )


def taught_targets(examples: Examples) -> Tensor:
    """Mix each label with the teacher's opinion. Its head has not seen the scene that it judges."""
    targets, taught = examples.targets.clone(), len(examples.features)
    inputs = torch.cat([examples.features, examples.statistics[:taught]], 1)
    for fold in range(_FOLDS):
        is_judged = examples.scenes[:taught] % _FOLDS == fold
        head = verdict(inputs.shape[1], _HIDDEN, len(OF_COLOR) + 1, 0.2)
        known = torch.nonzero(~is_judged)[:, 0]
        for batch in descend(head, len(known), 6, 2e-3):
            at = known[batch]
            _loss(head(inputs[at]), examples.targets[at], examples.is_dim_known[at]).backward()
        scores = head(inputs[is_judged]).detach()
        opinion = torch.cat([_with_none(scores).softmax(1), scores[:, -1:].sigmoid()], 1)
        targets[:taught][is_judged] = (targets[:taught][is_judged] + opinion) / 2
    return targets


def _layer(inputs: int, outputs: int, size: int, stride: int = 1) -> nn.Sequential:
    convolution = nn.Conv2d(inputs, outputs, size, stride, size // 2)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU())


class Judge(nn.Module):
    """`network.scene_scores`, and a last layer that predicts the teacher's features."""

    def __init__(self, statistics: int) -> None:
        super().__init__()
        widths = [6, *(width for width, _ in CONVOLUTIONS)]
        self.points = nn.Sequential(_layer(6, _POINT_WIDTHS[0], 1), _layer(*_POINT_WIDTHS, 1))
        self.convolutions = nn.ModuleList(
            _layer(inputs, outputs, 3, stride)
            for inputs, (outputs, stride) in zip(widths, CONVOLUTIONS, strict=False)
        )
        pooled = statistics + 2 * _POINT_WIDTHS[1] + sum(widths[2::2])
        self.verdict = verdict(pooled, _HIDDEN, len(OF_COLOR) + 1, 0.05)
        self.content = nn.Linear(pooled, _COMPONENTS)

    def forward(self, rgb: Tensor, statistics: Tensor) -> tuple[Tensor, Tensor]:
        logs = (rgb + network.BLACK).log()
        planes = torch.cat([4 * rgb - 2, logs - logs.mean((1, 2, 3), keepdim=True)], 1)
        planes = planes.contiguous(memory_format=torch.channels_last)
        points = self.points(planes[..., ::3, ::3])
        means = [functional.adaptive_avg_pool2d(points, 1)]
        means.append(functional.adaptive_max_pool2d(points, 1))
        for number, layer in enumerate(self.convolutions):
            planes = layer(planes)
            if number % 2:
                means.append(functional.adaptive_avg_pool2d(planes, 1))
        pooled = torch.cat([statistics, *(mean.flatten(1) for mean in means)], 1)
        return self.verdict(pooled), self.content(pooled)


def train(examples: Examples) -> Judge:
    targets, taught = taught_targets(examples), len(examples.features)
    content = examples.features @ torch.pca_lowrank(examples.features, _COMPONENTS)[2]
    content = content / content.std(0)
    judge = Judge(examples.statistics.shape[1])
    order = torch.cat([torch.arange(len(targets)), torch.arange(taught)])  # those count twice
    for batch in descend(judge, len(order), _EPOCHS, 4e-3):
        at = order[batch]
        rgb, is_taught = examples.planes[at] / 255, at < taught
        scores, seen = judge(rgb.flip(3) if batch[0] % 2 else rgb, examples.statistics[at])
        of_content = functional.mse_loss(seen[is_taught], content[at[is_taught]])
        (_loss(scores, targets[at], examples.is_dim_known[at]) + of_content).backward()
    return judge


def folded(*parts: nn.Module) -> list[Tensor]:
    """Return the weights and biases in order, with each normalisation folded into its layer."""
    arrays: list[Any] = []
    for layer in (layer for part in parts for layer in part.modules()):
        if isinstance(layer, nn.Linear | nn.Conv2d):
            arrays += [layer.weight.flatten(1), layer.bias]
        elif isinstance(layer, nn.BatchNorm1d | nn.BatchNorm2d):
            gains = layer.weight / (torch.as_tensor(layer.running_var) + layer.eps).sqrt()
            biases = (arrays[-1] - layer.running_mean) * gains + layer.bias
            arrays[-2:] = arrays[-2] * gains[:, None], biases
    return arrays


def options_for(module: str, about: str | None, name: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog=f"python -m {module}", description=about)
    parser.add_argument("--data", type=Path, required=True, help="as for the quality benchmarks")
    shipped = Path(network.__file__).with_name(name)
    parser.add_argument("--output", type=Path, default=shipped, help="(default: the package's)")
    torch.manual_seed(0)
    return parser.parse_args()


def store_outputs(options: argparse.Namespace, inputs: np.ndarray, scores: Tensor) -> None:
    """Store what PyTorch makes of some inputs, for the test of the package's own network."""
    if options.output.parent == Path(network.__file__).parent:
        target = _OUTPUTS / f"{options.output.stem}_outputs.npz"
        np.savez_compressed(target, inputs=inputs, scores=scores.detach().numpy())


def _test_pictures() -> np.ndarray:
    """Return a good photo, and copies of it that are green and dark, as planes of bytes."""
    photo = cv2.resize(data.astronaut(), (network.SIDE,) * 2, interpolation=cv2.INTER_AREA)
    return np.uint8([photo, photo * [0.2, 0.6, 0.5] + 40, photo / 6]).transpose(0, 3, 1, 2)


def main() -> None:
    options = options_for("benchmarks.training.judge", __doc__, "scene.npz")
    photos = real_photos(options.data) + rendered_presets(options.data) + reef_frames(options.data)
    judge = train(make_examples(photos))
    convolutions = [f"convolution{number}" for number in range(1, len(CONVOLUTIONS) + 1)]
    layers = "points1", "points2", *convolutions, *VERDICT_LAYERS
    save_weights(options.output, layers, folded(judge.points, judge.convolutions, judge.verdict))
    pictures = _test_pictures()
    statistics = np.array([network.statistics(picture / 255) for picture in pictures])
    scores, _ = judge(torch.from_numpy(pictures) / 255, torch.from_numpy(statistics))
    store_outputs(options, pictures, scores)


if __name__ == "__main__":
    main()
