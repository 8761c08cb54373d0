"""Sphinx settings. The build needs no network."""

import sys
import warnings
from pathlib import Path

import skcolorspec

sys.path.append(str(Path(__file__).parent / "_extensions"))

project = "skcolorspec"
author = "The skcolorspec developers"
copyright = "2026, the skcolorspec developers"
release = skcolorspec.__version__

extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.extlinks",
    "numpydoc",
    "sphinx_gallery.gen_gallery",
    "matplotlib.sphinxext.plot_directive",
    "figures",
    "lessons",
    "listings",
    "mathml",
]
templates_path = ["_templates"]
exclude_patterns = ["_build", "_templates", "examples", "course"]
default_role = "py:obj"
extlinks = {"DOI": ("https://doi.org/%s", "doi:%s")}
autodoc_typehints = "none"
numpydoc_show_class_members = False

warnings.filterwarnings("error", module="__main__")  # or an example would show it on its page
sphinx_gallery_conf = {
    "examples_dirs": ["examples", "course"],
    "gallery_dirs": ["auto_examples", "auto_course"],
    "download_all_examples": False,
    "within_subsection_order": "FileNameSortKey",
    "nested_sections": False,
    "thumbnail_size": (880, 400),
    "abort_on_example_error": True,
    "write_computation_times": False,
    "capture_repr": (),
}

plot_formats = [("png", 110)]
plot_html_show_formats = False

html_math_renderer = "mathml"
html_theme = "pydata_sphinx_theme"
html_title = "skcolorspec"
html_static_path = ["_static"]
html_css_files = ["gallery.css"]
html_theme_options = {
    "header_links_before_dropdown": 7,
    "navbar_align": "left",
    # "*" leaves out the gallery and the course, whose code needs the width.
    "secondary_sidebar_items": {"*": ["page-toc"], "mathematics": []},
}
html_sidebars = {
    page: [] for page in ("start", "speed", "quality", "auto_examples/index", "auto_course/index")
}
