import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal
from skimage.color import rgb2yuv, yuv2rgb

from skcolorspec import reference
from skcolorspec.color import chrominance_polygon, in_gamut, project_chrominance

from oracles import projections
from support import BT601, hue_shift, stray_colors, unit_floats

pytestmark = pytest.mark.usefixtures("level")


def vertices_in_rgb(luminance):
    return yuv2rgb(np.insert(chrominance_polygon(luminance), 0, luminance, axis=1))


def test_in_gamut(rng):
    rgb = rng.uniform(-0.2, 1.2, (999, 3))
    assert_array_equal(in_gamut(rgb), ((rgb >= 0) & (rgb <= 1)).all(axis=1))
    assert in_gamut([0, -1e-16, 1.0])
    assert not in_gamut([0, -1e-16, 1.0], atol=0)


def test_polygon_has_the_papers_vertex():
    assert [0, 206, 255] in np.round(vertices_in_rgb(150 / 255) * 255).tolist()


@pytest.mark.parametrize(
    ("luminance", "count"),
    [(0, 1), (1, 1), (0.114, 3), (0.299, 4), (0.413, 4), (0.587, 4), (0.701, 4), (0.886, 3)],
)
def test_polygon_at_the_cubes_corners(luminance, count):
    vertices = vertices_in_rgb(luminance)
    assert len(vertices) == count
    assert np.abs(vertices - vertices.round()).max(axis=1).min() < 1e-12


@given(unit_floats.filter(lambda y: 1e-6 < y < 1 - 1e-6))
def test_polygon_is_convex_and_on_the_cubes_edges(luminance):
    polygon, rgb = chrominance_polygon(luminance), vertices_in_rgb(luminance)
    edges = np.roll(polygon, -1, axis=0) - polygon
    following = np.roll(edges, -1, axis=0)
    assert (edges[:, 0] * following[:, 1] > edges[:, 1] * following[:, 0]).all()
    assert ((np.abs(rgb - rgb.round()) < 1e-9).sum(axis=1) >= 2).all()


def test_orthogonal_equals_algorithm_1_and_a_convex_solver(rng):
    yuv = rng.uniform([0, -0.7, -0.7], [1, 0.7, 0.7], (300, 3))
    yuv[:6, 0] = 0.114, 0.299, 0.413, 0.587, 0.701, 0.886
    result = project_chrominance(yuv)
    assert_allclose(result, reference.project_chrominance(yuv), atol=1e-8)
    uv = cp.Variable((300, 2))
    constraints = projections.chroma_in_gamut(uv, yuv[:, 0])
    projections.minimize(cp.sum_squares(uv - yuv[:, 1:]), constraints)
    assert_allclose(result[:, 1:], uv.value, atol=5e-4)


@pytest.mark.parametrize("method", ["orthogonal", "oblique"])
@given(rgb=stray_colors)
def test_projection_is_idempotent_and_in_gamut(method, rgb):
    result = project_chrominance(rgb2yuv(rgb), method=method)
    assert in_gamut(yuv2rgb(result), atol=1e-12).all()
    assert_allclose(result[:, 0], np.clip(rgb @ BT601, 0, 1), atol=1e-12)
    assert_allclose(project_chrominance(result, method=method), result, atol=1e-12)
    if method == "oblique":
        assert hue_shift(rgb, yuv2rgb(result)) < 1e-6
