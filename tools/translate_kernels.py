"""Turn the kernels into C, for the build: ``translate_kernels.py FOLDER BOUNDSCHECK FILE.pyx...``.

One process does them all, since starting Cython costs more than a kernel does. A C file that has
not changed is left alone, so that a second build in the same folder compiles nothing.
"""

import gc
import sys
import tempfile
from pathlib import Path

from Cython.Build.SharedModule import generate_shared_module
from Cython.Compiler import Main, Options

# Cython's memoryview support is compiled once, rather than into every module.
_SHARED = "_cyutility"
# No kernel keeps any state between its calls, so none needs the GIL.
_DIRECTIVES = {"language_level": 3, "cdivision": True, "freethreading_compatible": True}
_DIRECTIVES |= dict.fromkeys(
    # The last three only make functions look more like Python's, at much cost to the C compiler.
    (
        "wraparound",
        "initializedcheck",
        "auto_pickle",
        "binding",
        "always_allow_keywords",
        "emit_code_comments",
    ),
    False,
)


def main(folder: str, boundscheck: str, *sources: str) -> None:
    gc.disable()  # it would walk Cython's syntax trees again and again
    common = {
        "include_path": [str(Path(__file__).parents[1])],
        "compiler_directives": _DIRECTIVES | {"boundscheck": boundscheck == "true"},
    }
    with tempfile.TemporaryDirectory() as name:
        fresh = Path(name)
        shared = Options.CompilationOptions(
            Options.default_options, shared_c_file_path=str(fresh / f"{_SHARED}.c"), **common
        )
        generate_shared_module(shared)
        for source in sources:
            options = Options.CompilationOptions(
                Options.default_options,
                output_file=str(fresh / f"{Path(source).stem}.c"),
                shared_utility_qualified_name=f"skcolorspec._kernels.{_SHARED}",
                **common,
            )
            if Main.compile(source, options).num_errors:
                sys.exit(1)
        for made in fresh.glob("*.c"):
            target, code = Path(folder, made.name), made.read_bytes()
            if not target.exists() or target.read_bytes() != code:
                target.write_bytes(code)


if __name__ == "__main__":
    main(*sys.argv[1:])
