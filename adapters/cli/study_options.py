"""The study command's options on truths, data and learners, and the reading of their lists."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import click

from . import options

_WORDS = {"true": True, "yes": True, "false": False, "no": False, "none": None}


def _value(text: str) -> Any:
    """Read a value for the user's own function, whose types the command cannot know."""
    if re.fullmatch(r"[+-]?\d+", text):
        return int(text)
    if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", text):
        return float(text)
    return _WORDS.get(text.lower(), text)


def _assignments(texts: Sequence[str], example: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts:
        key, _, value = (part.strip() for part in text.partition("="))
        if not key or not value:
            raise click.BadParameter(f"{text!r} must have the form {example}.")
        if key in found:
            raise click.BadParameter(f"{key!r} is given twice.")
        found[key] = value
    return found


def _lists(_context: click.Context, option: click.Parameter, texts: Sequence[str]) -> Any:
    found = _assignments(texts, str(option.metavar))
    return {key: list(map(_value, options.split_names([text]))) for key, text in found.items()}


def _folders(_context: click.Context, _option: click.Parameter, texts: Sequence[str]) -> Any:
    return _assignments(texts, "NAME=FOLDER")


def _weights(_context: click.Context, _option: click.Parameter, text: str | None) -> Any:
    """Numbers are taken in pairs, so 0.5,1,dao is a range and a recipe."""
    if text is None:
        return None
    parts = [_value(part.strip()) for part in re.split("[,:]| to ", text)]
    found: list[Any] = []
    while parts:
        if isinstance(first := parts.pop(0), str):
            found.append(first)
        elif parts and not isinstance(parts[0], str):
            found.append((first, parts.pop(0)))
        else:
            raise click.BadParameter(f"A range has two sizes, as in 0.5,1, and {first} is alone.")
    return found


def _children(_context: click.Context, _option: click.Parameter, text: str | None) -> Any:
    return None if text is None else [_value(part.strip()) for part in text.split(",")]


def _names(flag: str, text: str) -> Callable[[Any], Any]:
    return click.option(flag, **options.NAME_LIST, help=text)


_COUNT, _SHARE = click.IntRange(0), click.FloatRange(0, 1, max_open=True)

# Each of these is a setting of `run_study` under its own name, and takes a list.
SETTINGS = (
    *("degree", "children", "parents", "selections", "bidirected", "weights", "noise"),
    *("mechanism", "categories", "measurement", "missing"),
)

truths: Any = options.stacked(
    click.option(
        "--truth",
        metavar="FILE",
        multiple=True,
        help="Simulate from this graph, or from this network (BIF or pgmpy's JSON) with its own "
        "parameters, instead of random graphs. Repeat it for several.",
    ),
    click.option(
        "--data",
        metavar="FILE",
        multiple=True,
        help="A real table whose graph is --truth. Each repeat draws rows from it.",
    ),
    options.several(
        "--nodes", click.IntRange(1), None, "Number of observed variables. By default, 10."
    ),
    options.several(
        "--latents", _COUNT, None, "Number of latent variables. By default 2, or with --truth none."
    ),
    options.several(
        "--degree",
        click.FLOAT,
        None,
        "Mean number of edges between an observed variable and the other observed ones. "
        "By default, 2.",
    ),
    click.option("--hubs", is_flag=True, help="Give a few variables most of the edges."),
    click.option(
        "--children",
        callback=_children,
        metavar="N,N",
        help="Number of observed children of each latent variable, by default 2. With 'any', nodes "
        "of one random DAG are hidden.",
    ),
    options.several(
        "--parents", _COUNT, None, "Number of observed parents of each latent. By default, 0."
    ),
    options.several("--selections", _COUNT, None, "Number of selection nodes. By default, 0."),
    options.several(
        "--bidirected",
        click.FLOAT,
        None,
        "Probability that an edge between observed variables is <->. By default, 0.",
    ),
)

data: Any = options.stacked(
    options.several(
        "--samples",
        click.IntRange(4),
        None,
        "Number of rows of data. By default 1000, or all rows of a shorter --data.",
    ),
    click.option(
        "--weights",
        metavar="A,B",
        callback=_weights,
        help="The least and the greatest size of a weight, by default 0.5,1. Or a recipe: iscm, "
        "dao or tetrad.",
    ),
    _names(
        "--noise",
        "Distribution of the noise: gaussian (the default), uniform, laplace or exponential.",
    ),
    _names(
        "--mechanism", "How a variable depends on its parents: linear (the default) or nonlinear."
    ),
    options.several(
        "--categories",
        click.IntRange(2),
        None,
        "Make every variable categorical, with this many categories.",
    ),
    _names(
        "--measurement",
        "How the variables are recorded after they have acted on one another: exact (the "
        "default), skewed, ordinal (five points), binary or mixed.",
    ),
    options.several(
        "--missing",
        _SHARE,
        None,
        "Share of the cells left empty at random. Without --model, the default test is then "
        "mv_fisherz.",
    ),
    click.option("--standardize", is_flag=True, help="Scale each column to variance 1."),
    click.option(
        "--simulate",
        metavar="MODULE:FUNCTION",
        help="Your own generator. It takes samples, seed and the keys of --grid, and returns the "
        "true graph and a DataFrame.",
    ),
    click.option(
        "--grid",
        multiple=True,
        callback=_lists,
        metavar="KEY=A,B",
        help="Values for a setting of --simulate, or for a flag, as in hubs=no,yes. Repeat it for "
        "others.",
    ),
)

learners: Any = options.stacked(
    _names(
        "--learner",
        "The learners to compare: any of fci (the default), fci+repair, fci+refine, "
        "fci+factors, fci+posterior, pc, ges, boss, oracle (FCI with the true separations), and "
        "your own as "
        "module:function.",
    ),
    click.option(
        "--saved",
        multiple=True,
        callback=_folders,
        metavar="NAME=FOLDER",
        help="Also score the graphs that another program learned from --export. Repeat it for "
        "others.",
    ),
    click.option(
        "--option",
        multiple=True,
        callback=_lists,
        metavar="[LEARNER.]KEY=A,B",
        help="Values for a keyword of one learner, as in boss.penalty=2,4, or of all that take it. "
        "Repeat it for others.",
    ),
    options.several(
        "--alpha",
        options.ALPHA,
        None,
        "Significance level of each independence test. By default 0.05, and for your own learner "
        "its own.",
    ),
    options.several(
        "--penalty",
        click.FloatRange(0, min_open=True),
        None,
        "Multiplier of the BIC penalty. By default 1 for ges, 2 for fci+refine and 4 for boss.",
    ),
)

table: Any = options.stacked(
    *(click.option(f"--{name.replace('_', '-')}", **own) for name, own in options.TABLE.items())
)

# How to read the graphs of --saved.
OF_SAVED = ("convention", "kind", "symmetric", "format")


def _for_saved(name: str) -> Any:
    own: dict[str, Any] = {**options.READING[name], "help": f"As --{name}, for --saved."}
    return click.option(f"--saved-{name}", **own)


saved_reading: Any = options.stacked(*map(_for_saved, OF_SAVED))
