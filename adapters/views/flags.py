"""Spell the cures in messages for the command line."""

import ast
import csv
import io
import re
import shlex
from itertools import pairwise

from pag_equiv.errors import (
    AS_COVARIANCE,
    DROP,
    DROP_INCOMPLETE,
    HIDE_MISSING,
    MARK_LATENT,
    NAME_COLUMNS,
    USE_COMMON,
    for_learner,
)

# These have a twin for a second file, such as --truth-convention.
_PER_FILE = ("convention", "symmetric", "names", "kind", "format", "encoding", "sheet")
_OTHERS = (
    *("decimal", "test", "depth", "columns", "drop", "drop_incomplete", "knowledge", "as_drawn"),
    *("nodes", "truth", "degree", "hubs", "children", "bidirected", "standardize"),
    *("resampling", "pds_depth", "categorical", "na_values", "header"),
    *("smooth", "covariates", "model", "rows", "posterior", "ordered", "robust", "effort"),
    *("repair", "extended", "jobs", "factors"),
    *("parents", "selections", "weights", "noise", "mechanism", "categories", "measurement"),
    *("missing", "latents", "simulate", "grid", "data", "panels", "along"),
    "extended",
    "limit",
    "penalty",
    "budget",
    "around",
    "steps",
)
_PHRASES = {
    AS_COVARIANCE: "Say how many cases it was computed from, with --rows N.",
    NAME_COLUMNS: "give the columns in order with --names",
    "give saved_graphs kind='pag'": "pass --saved-kind pag",
    USE_COMMON: "pass --common",
    HIDE_MISSING: "pass --hide-missing",
    DROP: "--drop",
    DROP_INCOMPLETE: "--drop-incomplete",
    # A command marks the node of a dropped column itself, and hands its options to the learner.
    MARK_LATENT: "",
    for_learner("test"): "",
    for_learner("depth"): "",
    "limit= of restrict(), or of diagnose() for a restricted graph": "--limit",
    "read_data's categorical=": "--categorical",
    "read_data's ordered=": "--ordered",
    "Read it with read_knowledge()": "Give it as --knowledge",
    " with with_latent() or with_selection()": "",
    "mark them latent": "mark them with --latent",
    "as_drawn='mag'": "--as-mag",
    " in run_study": "",
    "acyclify()": "--acyclify",
    "Test the graph with check_independences, or leave": "Do without a fit, or leave",
    "use check_independences": "use 'pag-equiv fit --test mixed'",
    "repair()": "'pag-equiv repair'",
}

_QUOTED = r"""(?<!\w)(?:"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+')(?!\w)"""
_KEYWORD = rf"(?<= )(?P<name>{'|'.join(_PER_FILE + _OTHERS)})="
_NAMES = rf"\[(?:(?:{_QUOTED}|\d+)(?:, )?)+\]"
_VALUE = (
    rf"(?:'(?P<text>[^']*)'|True|(?P<number>\d+|(?<=header=)None)|\[\.\.\.\]"
    rf"|(?P<names>{_NAMES})|(?=[.,;) ]|$))"
)
_CODES = r"\[[-\d., ]+\]"
_MARKS = rf"give read_data na_values=(?P<marks>{_CODES}|\{{(?:(?:{_QUOTED}|\d+): {_CODES},? ?)+\}})"
_KIND = r"use with_kind\('(?P<kind>\w+)'\)"
# What stands in quotes is a user's name, and stays as it is.
_CURE = re.compile("|".join([*map(re.escape, _PHRASES), _MARKS, _KIND, _KEYWORD + _VALUE, _QUOTED]))


def with_flags(message: object, prefix: str = "") -> str:
    """Spell a cure such as ``convention='ggm'`` as it is typed on the command line."""

    def spelled(found: re.Match[str]) -> str:
        if found["marks"]:
            return f"pass --na-values {_marks_as_typed(ast.literal_eval(found['marks']))}"
        if found["kind"]:
            return f"pass --{prefix}kind {found['kind']}"
        if not (name := found["name"]):
            return _PHRASES.get(found[0], found[0])
        flag = (prefix if name in _PER_FILE else "") + name.replace("_", "-")
        if found["names"]:
            return f"--{flag} {_list_as_typed(ast.literal_eval(found['names']))}"
        return f"--{flag} {found['text'] or (found['number'] or '').lower()}".rstrip()

    return _CURE.sub(spelled, str(message))


def without_cures(message: object) -> str:
    """Leave out the sentences that say what to pass, for a reader who runs nothing.

    The first sentence states the fact, so it always stays.
    """
    text = str(message)
    cuts = [
        found.end() for found in re.finditer(rf"{_QUOTED}|(?P<stop>\. )", text) if found["stop"]
    ]
    first, *rest = (text[start:end] for start, end in pairwise([0, *cuts, len(text)]))
    facts = [part for part in rest if with_flags(f" {part}") == f" {part}" and not flags_in(part)]
    return "".join([first, *facts]).rstrip()


def flags_in(text: str) -> list[str]:
    """Return the flags that a text names. One in quotes is part of a whole command, or a name."""
    flags = re.findall(rf"{_QUOTED}|(?<!\S)(--[a-z][a-z-]*[a-z])", text)
    return list(dict.fromkeys(filter(None, flags)))


def _marks_as_typed(marks: list[float] | dict[str, list[float]]) -> str:
    if isinstance(marks, list):
        return ",".join(map(str, marks))
    return _list_as_typed([f"{name}={code}" for name, codes in marks.items() for code in codes])


def _list_as_typed(items: list[str]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(items)
    text = line.getvalue()
    if re.fullmatch(r"[\w.,]+", text):
        return text
    # Double quotes serve in every shell, unless the text has signs that are special within them.
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'
