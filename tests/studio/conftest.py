import os
import signal
import subprocess
import sys

import pytest


@pytest.fixture
def start(tmp_path):
    """Run the real command in an empty folder, and return the address that it prints."""
    running = []

    def call(*arguments):
        command = [sys.executable, "-m", "skcolorspec", "studio", "--no-browser", *arguments]
        running.append(subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True))
        return running[-1].stdout.readline().split()[-1]

    yield call
    for process in running:
        if os.name != "posix":  # there a child cannot be sent Ctrl-C by itself
            process.kill()
            process.communicate()
            continue
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=30)
        assert process.returncode == 0
