"""Images, measures and Hypothesis strategies that several test files use."""

import io
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from PIL import Image
from scipy import ndimage
from skimage import color, img_as_float

BT601 = np.array([0.299, 0.587, 0.114])

unit_floats = st.floats(0, 1, allow_subnormal=False)
colors = arrays(np.float64, (20, 3), elements=unit_floats)
stray_colors = arrays(np.float64, (20, 3), elements=st.floats(-1, 2, allow_subnormal=False))
luminances = arrays(np.float64, 20, elements=unit_floats)


def psnr(a, b):
    return -10 * np.log10(np.mean((img_as_float(a) - img_as_float(b)) ** 2) + 1e-30)


def delta_e(a, b):
    return color.deltaE_ciede2000(color.rgb2lab(a), color.rgb2lab(b)).mean()


def hue_angle(rgb):
    r, g, b = np.moveaxis(rgb, -1, 0)
    return np.arctan2(np.sqrt(3) * (g - b), 2 * r - g - b)


def hue_shift(a, b, least=1e-4):
    """Return the largest angle in degrees between two images' hues, where both have one."""
    coloured = (np.ptp(a, axis=-1) > least) & (np.ptp(b, axis=-1) > least)
    turn = np.angle(np.exp(1j * (hue_angle(a) - hue_angle(b))), deg=True)
    return np.abs(turn[coloured]).max(initial=0)


def as_jpeg(image, quality):
    buffer = io.BytesIO()
    Image.fromarray(image).save(buffer, "JPEG", quality=quality, subsampling="4:2:0")
    return np.array(Image.open(buffer))


def grid_mask(shape):
    mask = np.zeros(shape[:2], bool)
    mask[5::10, 5::10] = True
    return mask


without_dasks_warnings = pytest.mark.filterwarnings(
    "ignore", r"error::DeprecationWarning:skcolorspec\b.*", r"error::FutureWarning:skcolorspec\b.*"
)


def run_python(*arguments, **options):
    """Run Python outside the checkout, so that it imports the installed package."""
    options.setdefault("cwd", tempfile.gettempdir())
    command = [sys.executable, "-W", "error::DeprecationWarning", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)


def add_chroma_noise(image, sigma, grain=0):
    """Add Gaussian noise to U and V, blurred by `grain` pixels. The result is not clipped."""
    noise = np.random.default_rng(1).normal(size=(*image.shape[:2], 2))
    noise = ndimage.gaussian_filter(noise, (grain, grain, 0))
    yuv = color.rgb2yuv(image)
    yuv[..., 1:] += noise * sigma / noise.std()
    return color.yuv2rgb(yuv)


def own_names(package):
    """List a package's public names, less those that it hands on from scikit-image."""
    modules = {name: getattr(getattr(package, name), "__module__", "") for name in package.__all__}
    return [name for name, module in modules.items() if module.startswith("skcolorspec")]


def decoded(values):
    return np.where(values > 0.04045, ((np.abs(values) + 0.055) / 1.055) ** 2.4, values / 12.92)


def encoded(light):
    return np.where(light > 0.0031308, 1.055 * np.abs(light) ** (1 / 2.4) - 0.055, 12.92 * light)


def stamps(folder):
    """Tell whether files were written again. A result has its source's date, but a new inode."""
    found = (path for path in Path(folder).iterdir() if not path.name.startswith("."))
    return {path.name: (path.stat().st_ino, path.stat().st_ctime_ns) for path in found}
