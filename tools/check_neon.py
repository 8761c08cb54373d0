"""Check that a build of cross_arm.sh uses NEON where it matters. Pass the folder of that build."""

import bisect
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

#: For each kernel, the functions that hold its hot loops, and how many loops each has at least.
HOT = {
    "cast": {"balance_quickly": 2, "polynomial": 2, "rgb_to_lab": 4, "lab_to_rgb": 2, "_search": 2},
    "clahe": {"blend_run": 2, "bound_row": 1},
    "filters": {"weigh_pairs": 3, "box_down": 3, "join": 1},
    "haze": {"local_affine": 1, "remove_veil": 1},
    "linear_fit": {"mean_row": 2, "detail_row": 2},
    "network": {"weigh_tile": 1},
    "planar": {"mix_row": 1, "split_row": 1},
    "projection": {"specify_hue_safe": 1, "specify_hue_safe_bytes": 3, "specify_orthogonal": 1},
    "stream": {"load": 3, "store": 2, "_read_coarse": 1, "sum_bytes": 1},
    "tone": {"levels_bytes": 1, "level_number": 1, "raise_to_power": 1},
    "water": {"water_tones": 3, "keep_water": 1},
    "wavelet": {"add_products": 1, "noise_of_cell": 1, "gather": 1, "quad_means": 1},
}
#: These kernels read and write packed 8-bit RGB, for which NEON has an instruction each.
PACKING = ("projection", "stream", "tone")


def vectorized_loops(source: Path, report: str) -> dict[str, int]:
    """Count the loops that GCC reports in each function, in the float form of a fused one."""
    definition = re.compile(r"static .*?__pyx_(?:fuse_[0-9_]+__pyx_)?f_\w+?_\d+[a-z]\w*\(.*\{$")
    lines = source.read_text(encoding="utf-8").splitlines()
    starts = [number for number, line in enumerate(lines, 1) if definition.match(line)]
    found = re.findall(rf"/{source.name}:(\d+):\d+: optimized: loop vectorized using 16", report)
    counts: dict[str, int] = defaultdict(int)
    for number in set(map(int, found)):
        counts[lines[starts[bisect.bisect(starts, number) - 1] - 1].partition("(")[0]] += 1
    return counts


def problems(folder: Path) -> list[str]:
    kernels = folder / "build/skcolorspec/_kernels"
    report, found = (folder / "vectorized.txt").read_text(encoding="utf-8"), []
    for kernel, functions in HOT.items():
        counts = vectorized_loops(kernels / f"{kernel}.c", report)
        for name, least in functions.items():
            most = max((n for symbol, n in counts.items() if symbol.endswith(name)), default=0)
            if most < least:
                found.append(f"{kernel}: {name} has {most} vector loops, and should have {least}")
    for kernel in PACKING:
        command = ["aarch64-linux-gnu-objdump", "-d", next(kernels.glob(f"{kernel}_native.*.so"))]
        code = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        for instruction in ("ld3", "st3"):
            if not re.search(rf"\t{instruction}\t\{{v\d+\.16b", code):
                found.append(f"{kernel}: it has no {instruction} of bytes")
    return found


if __name__ == "__main__":
    sys.exit("\n".join(problems(Path(sys.argv[1]))) or None)
