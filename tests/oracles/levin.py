"""Levin's method by a direct solver. It is also a peer of the benchmarks, and is kept there."""

import runpy
from pathlib import Path

_names = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/levin.py"))
matrix = _names["matrix"]
solve = _names["solve"]
