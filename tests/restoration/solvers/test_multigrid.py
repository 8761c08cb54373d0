import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image
from skimage import data
from skimage.color import rgb2yuv

from skcolorspec import _kernels
from skcolorspec._core.solver import Stopping
from skcolorspec.restoration._solvers.multigrid import relax_towards, spread

from oracles import levin
from support import grid_mask

pytestmark = pytest.mark.usefixtures("level")


@pytest.mark.parametrize("shape", [(1, 2), (2, 1), (3, 3), (1, 70), (67, 2), (5, 6), (131, 261)])
def test_every_shape_equals_the_direct_solution(shape, rng):
    luminance = (data.camera()[100:, 150:] / 255)[: shape[0], : shape[1]].astype(np.float32)
    mask = rng.random(shape) < (0.003 if min(shape) > 2 else 0.3)
    mask[0, 0] = True
    values = rng.normal(0, 0.1, (*shape, 2))
    operator = _kernels.affinity.levin_weights(luminance, 2)
    result = spread(operator, mask, np.moveaxis(values, -1, 0), Stopping(100, 1e-6), 2)
    error = np.moveaxis(result, 0, -1) - levin.solve(luminance.astype(float), values, mask)
    assert np.sqrt(np.mean(error**2)) < (1e-3 if min(shape) > 2 else 3e-3)


@pytest.mark.parametrize("side", [64, 256, 1024])
def test_two_hints_fill_any_size_in_a_few_cycles(side):
    luminance = np.tile(data.camera() / 255, (2, 2))[:side, :side].astype(np.float32)
    mask = np.zeros((side, side), bool)
    mask[3, 3] = mask[-9, -9] = True
    operator = _kernels.affinity.levin_weights(luminance, 2)
    result = spread(operator, mask, 0.2 * (np.indices(mask.shape) > 3), Stopping(25, 1e-4), 2)
    assert -1e-2 < result.min() < 0.1 < result.max() < 0.2 + 1e-2


@pytest.mark.parametrize("shape", [(1, 300), (200, 2), (3, 500)])
def test_walled_off_regions_stay_within_the_hints(shape):
    luminance = (data.camera()[100:] / 255)[: shape[0], : shape[1]].astype(np.float32)
    mask, values = np.zeros(shape, bool), np.zeros((2, *shape))
    mask[0, 0] = mask[-1, -1] = values[:, 0, 0] = 1
    operator = _kernels.affinity.levin_weights(luminance, 2)
    assert np.abs(spread(operator, mask, values, Stopping(100, 3e-4), 2) - 0.5).max() < 0.55


def test_soft_constraints_solve_their_equations(rng):
    luminance, stiffness = rng.random((2, 20, 27), np.float32)
    values = rng.normal(size=(2, 20, 27))
    operator = _kernels.affinity.edge_weights(luminance, 0.2, 2)
    x = relax_towards(operator, stiffness + 0.01, values, Stopping(50, 1e-6), 2)
    balance = (stiffness + 0.01) * (values - x)
    around, y = (
        np.pad(a, [(0, 0), (1, 1), (1, 1)], constant_values=np.nan) for a in (x, [luminance])
    )
    for i, j in set(np.ndindex(3, 3)) - {(1, 1)}:
        window = np.s_[:, i : i + 20, j : j + 27]
        weight = (1 + ((y[window] - luminance) / 0.2) ** 2) ** -1.5 + 1e-5
        balance += np.nan_to_num(weight * (around[window] - x)) / ((i - 1) ** 2 + (j - 1) ** 2)
    assert_allclose(balance, 0, atol=1e-4)


def test_a_spot_where_the_cycle_overshoots_is_calmed():
    enlarged = Image.fromarray(data.astronaut()).resize((4000, 3000), Image.Resampling.BICUBIC)
    yuv = rgb2yuv(np.array(enlarged)[1120:1440, 2640:2960])
    mask, residuals = grid_mask(yuv.shape), []
    operator = _kernels.affinity.levin_weights(yuv[..., 0].astype(np.float32), 2)
    stopping = Stopping(15, 3e-4, lambda _, residual: residuals.append(residual))
    result = spread(operator, mask, np.moveaxis(yuv[..., 1:], -1, 0), stopping, 2)
    assert max(np.diff(residuals)) > 0  # the spot is in this crop
    error = np.moveaxis(result, 0, -1) - levin.solve(yuv[..., 0], yuv[..., 1:], mask)
    assert np.sqrt(np.mean(error**2)) < 2e-3
