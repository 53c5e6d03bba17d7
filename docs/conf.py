"""Build the manual as a site: ``sphinx-build -W docs build/docs``.

The front page is the README, and the reference is made from the docstrings of the public names.
"""

import importlib
import inspect
import re
from pathlib import Path

from numpydoc.xref import DEFAULT_LINKS
from pygments.lexers.special import TextLexer

import pag_equiv

HERE = Path(__file__).parent
PACKAGES = [
    importlib.import_module("pag_equiv" + part)
    for part in ("", ".fitting", ".pipeline", ".simulation", ".adapters")
]
# A page that is not listed here comes last among the how-to guides.
NAVIGATION = {
    "Tutorials": ["table", "survey", "method", "experiments"],
    "How-to guides": [
        "classes",
        "piles",
        "adapters",
        "data",
        "warnings",
        "learners",
        "knowledge",
        "probabilities",
        "effects",
        "evaluations",
        "fitting",
        "factors",
        "studies",
        "running",
        "pictures",
    ],
    "Explanation": ["concepts", "trust", "accuracy", "models", "performance", "architecture"],
    "Reference": ["api", "commands", "scores", "formats", "upgrading"],
}
# The pages of the reference. A name is on the last whose module it is defined in, or below.
TOPICS = {
    "graph": "Graphs",
    "equivalence": "Markov equivalence",
    "classes": "Members of a class",
    "knowledge": "Background knowledge",
    "repairing": "Repair",
    "adjustment": "Covariate adjustment",
    "metrics": "Deduplication and scores",
    "data": "Data and independence tests",
    "fitting": "Fitting graphs to data",
    "pipeline": "Evaluating a learner on a table",
    "parallel": "Failures of worker processes",
    "simulation": "Simulation",
    "adapters": "Learners, studies and other libraries",
    "adapters.files": "Reading and writing files",
    "adapters.views": "Pictures and reports",
    "errors": "Errors and warnings",
}

project = "pag-equiv"
release = pag_equiv.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "numpydoc"]
html_theme = "furo"
html_title = f"{project} {release}"
html_show_copyright = html_copy_source = False
smartquotes = False  # it would turn the edge --> and the flag --json into dashes
html_static_path, html_css_files = ["site.css"], ["site.css"]
default_role = "py:obj"
myst_enable_extensions = ["html_image"]
myst_heading_anchors = 4
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types
autosummary_generate = False
numpydoc_show_class_members = False
numpydoc_xref_param_type = True
numpydoc_xref_ignore = "all"
# Link the types of this package. numpydoc's own links would need Python's manual, from the network.
numpydoc_xref_aliases = {word: word for word in DEFAULT_LINKS} | {
    name: f"{package.__name__}.{name}"
    for package in PACKAGES
    for name in package.__all__
    if name[0].isupper()
}
toc_object_entries_show_parents = "hide"


def public_names():
    """Map each full public name to its object. One that two packages export has one entry."""
    exported = [(p.__name__, name, getattr(p, name)) for p in PACKAGES for name in p.__all__]
    found = {}
    for package, name, value in exported:
        found.setdefault(value, f"{package}.{name}")
    # What a user builds comes first, then the functions, and then the types of their results.
    inputs = pag_equiv.MixedGraph, pag_equiv.Knowledge
    ordered = sorted(found, key=lambda value: (value not in inputs, inspect.isclass(value)))
    return {found[value]: value for value in ordered}


def topic_of(value):
    return [key for key in TOPICS if f"{value.__module__}.".startswith(f"pag_equiv.{key}.")][-1]


def members_of(cls):
    """Name the methods and properties that this package gives a class. Fields are parameters."""
    return dict.fromkeys(
        name
        for base in cls.__mro__
        if base.__module__.startswith("pag_equiv")
        for name, member in vars(base).items()
        if name[0] != "_" and (inspect.isroutine(member) or isinstance(member, property))
    )


def reference_page(title, names):
    lines = [title, "=" * len(title), "", ".. autosummary::", "   :nosignatures:", ""]
    lines += [f"   ~{name}" for name in names]
    for name, value in names.items():
        if isinstance(value, type):
            lines += ["", f".. autoclass:: {name}"]
            lines += [f"   :members: {', '.join(own)}"] if (own := members_of(value)) else []
        else:
            lines += ["", f".. autofunction:: {name}"]
    return "\n".join(lines) + "\n"


def write_reference(app):
    folder = HERE / "api"
    folder.mkdir(exist_ok=True)
    for stale in folder.glob("*.rst"):
        stale.unlink()
    public = public_names()
    for topic, title in TOPICS.items():
        if names := {name: value for name, value in public.items() if topic_of(value) == topic}:
            (folder / f"{topic}.rst").write_text(reference_page(title, names), "utf-8")


def toctree(pages, *options):
    return "\n".join(["\n```{toctree}", *options, "", *pages, "```\n"])


def front_page():
    readme = (HERE.parent / "README.md").read_text("utf-8")
    text = re.sub(r'(\]\(|src=")(?!\w+:|#)', r"\1../", readme).replace("../docs/", "")
    listed = {"index"}.union(*NAVIGATION.values())
    others = sorted({page.stem for page in HERE.glob("*.md")} - listed)
    sections = NAVIGATION | {"How-to guides": NAVIGATION["How-to guides"] + others}
    return text + "".join(
        toctree(pages, f":caption: {caption}", ":hidden:") for caption, pages in sections.items()
    )


def complete_page(app, name, source):
    if name == "index":
        source[0] = front_page()
    elif name == "api":
        pages = [f"api/{topic}" for topic in TOPICS if (HERE / f"api/{topic}.rst").exists()]
        source[0] += "\n## Topics\n" + toctree(pages, ":maxdepth: 1")
    # A site can offer a file of the repository, and not a folder.
    source[0] = re.sub(
        r"\[([^\]]*)\]\((\.\./[^)]*)\)",
        lambda link: link[1] if (HERE / link[2]).is_dir() else link[0],
        source[0],
    )


def link_short_name(app, env, node, text):
    """Link `Knowledge` in a docstring to pag_equiv.Knowledge, whichever package it is in."""
    if node["refdomain"] != "py":
        return None
    python = env.get_domain("py")
    for package in PACKAGES:
        if (name := f"{package.__name__}.{node['reftarget']}") in python.objects:
            return python.resolve_xref(env, node["refdoc"], app.builder, "obj", name, node, text)
    return None


def setup(app):
    for language in "diagram", "file":  # kinds of block that the tests of the docs know
        app.add_lexer(language, TextLexer)
    app.connect("builder-inited", write_reference)
    app.connect("source-read", complete_page)
    app.connect("missing-reference", link_short_name)
