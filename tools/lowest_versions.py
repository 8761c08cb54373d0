"""Print the lowest versions that pyproject.toml allows users, as pins for pip."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in (*project["dependencies"], *extras["dask"], *extras["video"], *extras["raw"]):
    print(requirement.partition(";")[0].replace(">=", "=="))
