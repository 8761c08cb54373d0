"""Run scikit-image's own tests with and without `skcolorspec.accelerate`.

    python tools/try_accelerate.py SDIST.tar.gz

The archive must be of the installed release. Each test must end the same way in both runs.
"""

import os
import subprocess
import sys
import tarfile
import tempfile
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

PACKAGES = ("color", "exposure", "segmentation", "restoration")
PLUGIN = """
import skcolorspec, skimage

skcolorspec.accelerate()
assert "accelerated" in repr(skimage.color.rgb2lab)
"""


def outcomes(root: Path, *options: str) -> dict[str, str]:
    """Run the tests, and return how each one ended."""
    folders = [folder for name in PACKAGES for folder in root.glob(f"tests/*/{name}")]
    command = [sys.executable, "-Pm", "pytest", "-q", "--tb=line", "-n", "auto", "-c", os.devnull]
    command += ["--import-mode=importlib", f"--rootdir={root}", f"--confcutdir={root / 'tests'}"]
    command += ["--junitxml=run.xml", "-W", "error", *options, *map(str, folders)]
    environment = os.environ | {"PYTHONPATH": str(root / "plugin"), "MPLBACKEND": "agg"}
    (root / "run.xml").unlink(missing_ok=True)
    subprocess.run(command, cwd=root, env=environment, stdout=subprocess.DEVNULL)
    ended = {}
    for case in ElementTree.parse(root / "run.xml").iter("testcase"):
        ends = [child.tag for child in case if child.tag in ("failure", "error", "skipped")]
        ended[f"{case.attrib['classname']}.{case.attrib['name']}"] = ends[0] if ends else "passed"
    return ended


def main(sdist: str) -> None:
    with tempfile.TemporaryDirectory() as folder, tarfile.open(sdist) as archive:
        archive.extractall(folder, filter="data")
        (root,) = Path(folder).iterdir()
        (root / "plugin").mkdir()
        (root / "plugin/accelerated.py").write_text(PLUGIN)
        plain, accelerated = outcomes(root), outcomes(root, "-p", "accelerated")
    print("Without:", dict(Counter(plain.values())), "With:", dict(Counter(accelerated.values())))
    if "passed" not in plain.values():
        sys.exit("No test has passed.")
    if changed := sorted({name for name, _ in plain.items() ^ accelerated.items()}):
        sys.exit("These tests end differently:\n" + "\n".join(changed))


if __name__ == "__main__":
    main(sys.argv[1])
