"""Sphinx's settings for `make docs`. The source folder is the whole repository, so that the links
between the README and the other pages are the same on the site as in Markdown."""

import sys
from importlib.metadata import version as version_of
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))

project = "uavmarket"
release = version_of(project)
language = "en"
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**.md"]
exclude_patterns = [".*", "build", "results"]
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "mathml",
    "plain_markdown",
]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4

default_role = "literal"  # docstrings mark code as Markdown does
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
napoleon_custom_sections = [("Attributes", "params_style")]
add_module_names = False

html_theme = "furo"
html_title = f"{project} {release}"
html_math_renderer = "mathml"
html_show_copyright = False
html_copy_source = False
html_show_search_summary = False  # a browser cannot fetch summaries from a folder
html_use_index = False
html_domain_indices = False
html_static_path = ["site.css"]
html_css_files = ["site.css"]
