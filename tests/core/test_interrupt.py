import pytest

from support import run_python

CODE = """
import signal, threading, numpy as np
from skcolorspec.restoration import *
signal.signal(signal.SIGINT, signal.default_int_handler)
image = np.random.default_rng(0).random((700, 900, 3), np.float32)
timer = threading.Timer(0.05, signal.raise_signal, [signal.SIGINT])
options = dict(eps=0, max_num_iter=10**9, callback=lambda k, _: k == 1 and timer.start())
try:
    {call}
except KeyboardInterrupt:
    print("interrupted")
"""


@pytest.mark.parametrize(
    "call",
    [
        "regularize_color(image, **options)",
        "denoise_tv_chroma(image, **options)",
        "colorize(image, image, hint_mask=image[..., 0] > 0.99, **options)",
    ],
)
def test_ctrl_c_ends_an_endless_solve(call):
    assert run_python("-c", CODE.format(call=call)).stdout == "interrupted\n"
