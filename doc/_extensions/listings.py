"""Show functions of `skcolorspec.reference` as they are installed."""

import importlib
import inspect

from docutils import nodes
from docutils.parsers.rst import Directive


class Listing(Directive):
    """Its arguments are a module, and then the names of functions."""

    required_arguments, optional_arguments = 2, 10

    def run(self):
        module = importlib.import_module(f"skcolorspec.reference.{self.arguments[0]}")
        code = "\n".join(inspect.getsource(getattr(module, name)) for name in self.arguments[1:])
        return [nodes.literal_block(code, code, language="python")]


def setup(app):
    app.add_directive("listing", Listing)
    return {"parallel_read_safe": True}
