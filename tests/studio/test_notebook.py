"""The widget, in Python and in a real JupyterLab."""

import json
import os
import socket
import subprocess
import sys
import time
import urllib.request
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from playwright.sync_api import expect
from skimage import data

from skcolorspec import Pipeline, color, exposure, restoration
from skcolorspec.io import imread, imsave
from skcolorspec.studio import Studio

from support.studio import LINE, ask, button, colors_of, drag, place, saved, settle

PHOTO = data.coffee()[::4, ::4]


def test_the_widget_takes_any_image():
    floats = np.dstack([PHOTO, PHOTO[..., 0]]).transpose(2, 0, 1) / 255
    assert_array_equal(Studio(floats, channel_axis=0).result, floats.transpose(1, 2, 0))
    with pytest.raises(ValueError, match="divide it by 255"):
        Studio(PHOTO.astype(float))


def test_hints_and_a_pipeline_resume_work():
    gray, hints = PHOTO[..., 1], np.zeros((*PHOTO.shape[:2], 4), np.uint8)
    hints[20:24, 30:90] = 200, 90, 40, 255
    pipeline = Pipeline(partial(exposure.adjust_gamma, gamma=0.8), exposure.rescale_intensity)
    studio = Studio(gray, hints=hints, pipeline=pipeline)
    assert studio.pipeline == pipeline
    assert_array_equal(studio.hints, hints)
    assert_array_equal(studio.result, pipeline(restoration.colorize(gray, hints)))
    with pytest.raises(ValueError, match="`hints`"):
        Studio(gray, hints=hints[1:])
    with pytest.raises(TypeError, match="`pipeline`"):
        Studio(gray, pipeline=color.white_balance)


def test_a_new_widget_starts_afresh_with_earlier_work_one_undo_away():
    first = Studio(PHOTO[..., 1])
    ask(first._session, "stroke", **LINE)
    second = Studio(PHOTO[..., 1])
    assert not second.hints.any()
    assert "press Undo" in ask(second._session, "go_to")["notes"][0]
    ask(second._session, "undo")
    assert_array_equal(second.hints, first.hints)


@pytest.fixture
def lab(browser, tmp_path):
    """Start JupyterLab, with a notebook that shows a widget and then stores what that holds."""
    cells = [
        "from skimage import data\nfrom skcolorspec.studio import Studio\n"
        "(studio := Studio(data.camera()))",
        "import numpy\nnumpy.savez('held', result=studio.result, hints=studio.hints)\n"
        "print('st' + 'ored')",
        *["1"] * 20,
    ]
    blank = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
    notebook = {
        "cells": [blank | {"source": source} for source in cells],
        "nbformat": 4,
        "nbformat_minor": 4,
    }
    notebook["metadata"] = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    (tmp_path / "a.ipynb").write_text(json.dumps(notebook))
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += [f"--port={port}", "--IdentityProvider.token=secret", "--expose-app-in-browser"]
    command += ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    environment = os.environ | dict.fromkeys(folders, str(tmp_path / "jupyter"))
    with subprocess.Popen(command, cwd=tmp_path, env=environment) as process:
        try:
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            for _ in range(300):
                try:
                    direct.open(f"http://127.0.0.1:{port}/api").close()
                    break
                except OSError:
                    time.sleep(0.2)
            yield f"http://127.0.0.1:{port}/lab/tree/a.ipynb?token=secret"
        finally:
            process.terminate()


def test_the_widget_works_in_jupyterlab(lab, page, tmp_path, rng):
    sizes = []

    def listen(link):
        for event in ("framesent", "framereceived"):
            link.on(event, lambda frame: sizes.append(len(frame)))

    page.on("websocket", listen)
    page.set_default_timeout(90_000)
    page.goto(lab)
    idle = "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus === 'idle'"
    page.wait_for_function(idle)
    run = "jupyterapp.commands.execute('notebook:run-cell')"
    page.locator(".jp-Cell-inputArea").first.click()
    page.evaluate(run)
    expect(button(page, "Sky 3")).to_be_visible()
    settle(page)

    # The wheel scrolls the notebook until the photo is clicked, and then it zooms.
    top, zoom = (
        "document.querySelector('.jp-WindowedPanel-outer').scrollTop",
        page.get_by_title("Show at 100%"),
    )
    before = zoom.inner_text()
    page.mouse.move(*place(page, 0.5, 0.5))
    page.mouse.wheel(0, 40)
    page.wait_for_function(f"{top} > 0")
    button(page, "Sky 3").click()
    drag(page, (0.3, 0.3), (0.7, 0.3))
    expect(zoom).to_have_text(before)
    page.mouse.wheel(0, -100)
    expect(zoom).not_to_have_text(before)

    # Jupyter gets no key: after a click on the photo, on text, or on a button that goes idle.
    cells = "jupyterapp.shell.currentWidget.content.widgets.length"
    for control in (
        None,
        page.get_by_text("Add a step", exact=True),
        button(page, "Undo"),
        button(page, "Redo"),
    ):
        if control:
            control.click()
        settle(page)
        page.keyboard.type("ddab", delay=30)
        assert page.evaluate(cells) == 22
        assert page.evaluate("!!document.activeElement.closest('.skc-studio')")

    downloaded = imread(saved(page))
    page.locator(".jp-Cell-inputArea").nth(1).click()
    page.evaluate(run)
    expect(page.locator(".jp-OutputArea-output").get_by_text("stored")).to_be_attached()
    with np.load(tmp_path / "held.npz") as held:
        assert colors_of(held["hints"]) == {(0x6F, 0xA3, 0xD8)}
        assert_array_equal(held["result"], restoration.colorize(data.camera(), held["hints"]))
        assert_array_equal(downloaded, held["result"])

    imsave(tmp_path / "scan.png", large := rng.integers(0, 256, (1000, 1000, 3), np.uint8))
    page.get_by_label("Open photo", exact=True).set_input_files(tmp_path / "scan.png")
    expect(page.locator(".skc-name")).to_contain_text("scan.png")
    assert_array_equal(imread(saved(page)), large)
    assert 500_000 < max(sizes) < 1_000_000
