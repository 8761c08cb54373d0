"""Render formulas as MathML, which browsers show with no script to download."""

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml


def _visit(translator, node):
    block = isinstance(node, nodes.math_block)
    formula = tex2mathml(node.astext(), as_block=block)
    # Without a font for mathematics, a browser lets an accent merge with its letter.
    formula = formula.replace('accent="true"', 'accent="false"')
    translator.body.append(f"<p>{formula}</p>" if block else formula)
    raise nodes.SkipNode


def setup(app):
    app.add_html_math_renderer("mathml", (_visit, None), (_visit, None))
    return {"parallel_read_safe": True}
