"""Builds the manual as a site: `sphinx-build -W docs build/manual`. A broken link is an error."""

from importlib.metadata import version as installed_version

project = "fracspan"
version = release = installed_version("fracspan")
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = False
html_show_sourcelink = False
default_role = "literal"  # docstrings mark code as Markdown does
myst_heading_anchors = 3
autodoc_member_order = "groupwise"
autodoc_typehints = "none"  # the docstrings give units, which say more
autodoc_default_options = {"members": True, "exclude-members": "model_config, model_post_init"}
napoleon_google_docstring = False
napoleon_use_param = napoleon_use_rtype = False  # types are in words, and name nothing to link to
suppress_warnings = ["misc.highlighting_failure", "ref.python"]  # gmsh scripts have no lexer; units are no classes


def _escape_bars(app, what, name, documented, options, lines):
    """|K| is a magnitude, not a substitution."""
    lines[:] = [line if line.lstrip().startswith((">>>", "...")) else line.replace("|", r"\|") for line in lines]


def setup(app):
    app.connect("autodoc-process-docstring", _escape_bars)
