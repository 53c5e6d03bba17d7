"""Spell the cures in messages for the command line."""

import re

# These have a twin for a second file, such as --truth-convention.
_PER_FILE = ("convention", "symmetric", "names", "kind", "format", "encoding", "sheet")
_OTHERS = (
    *("decimal", "test", "depth", "columns", "drop", "drop_incomplete", "knowledge", "as_drawn"),
    *("nodes", "truth", "degree", "hubs", "children", "bidirected", "standardize"),
    *("resampling", "pds_depth", "categorical", "na_values", "header"),
    "repair",
    "limit",
    "penalty",
    "budget",
    "around",
)
_PHRASES = {
    "mark them latent": "mark them with --latent",
    "acyclify()": "--acyclify",
    "Test the graph with check_independences, or leave": "Do without a fit, or leave",
    "use check_independences": "use 'pag-equiv fit --test mixed'",
    "repair()": "'pag-equiv repair'",
}


_QUOTED = r"""(?<!\w)(?:"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+')(?!\w)"""
_KEYWORD = rf"(?<= )({'|'.join(_PER_FILE + _OTHERS)})=(?:'([^']*)'|True|(?=[.,;) ]|$))"
# What stands in quotes is a user's name, and stays as it is.
_CURE = re.compile("|".join([_KEYWORD, *map(re.escape, _PHRASES), _QUOTED]))


def with_flags(message: object, prefix: str = "") -> str:
    """Spell a cure such as ``convention='ggm'`` as it is typed on the command line."""

    def spelled(found: re.Match[str]) -> str:
        if found[1] is None:
            return _PHRASES.get(found[0], found[0])
        name = prefix * (found[1] in _PER_FILE) + found[1].replace("_", "-")
        return f"--{name} {found[2] or ''}".rstrip()

    return _CURE.sub(spelled, str(message))
