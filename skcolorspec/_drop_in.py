"""Let a subpackage stand in for scikit-image's of the same name."""

import ast
import importlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import lazy_loader


def attach(package: str, file: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """Return its ``__getattr__`` and ``__dir__``. scikit-image is imported only if needed.

    Our own names are those that the stub imports one by one. `lazy_loader.attach_stub` would
    refuse its import of all the declarations of scikit-image's names.
    """
    stub = ast.parse(Path(file).with_suffix(".pyi").read_bytes())
    modules: dict[str, list[str]] = {}
    for line in stub.body:
        if isinstance(line, ast.ImportFrom) and line.level == 1 and line.names[0].name != "*":
            modules.setdefault(str(line.module), []).extend(alias.name for alias in line.names)
    load, _, own = lazy_loader.attach(package, submod_attrs=modules)
    subpackage = package.rpartition(".")[2]

    def names() -> list[str]:
        return sorted({*own, *importlib.import_module(f"skimage.{subpackage}").__all__})

    def find(name: str) -> Any:
        if name == "__all__":
            return names()
        if name in own or name.startswith("_") or name not in names():
            value = load(name)
        else:
            from ._accelerated import stand_in

            value = stand_in(subpackage, name)
        setattr(sys.modules[package], name, value)  # so that the next use costs nothing
        return value

    return find, names
