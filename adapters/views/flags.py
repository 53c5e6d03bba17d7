"""Spell the cures in messages for the command line."""

import re

_KEYWORD = re.compile(
    r"(?<= )(convention|symmetric|names|kind|format|encoding|sheet|decimal|test)="
    r"(?:'([^']*)'|(?=[.,; ]|$))"
)


def with_flags(message: object, prefix: str = "") -> str:
    """Spell a cure such as ``convention='ggm'`` as it is typed on the command line."""
    text = str(message).replace("mark them latent", "mark them with --latent")
    return _KEYWORD.sub(lambda found: f"--{prefix}{found[1]} {found[2] or ''}".rstrip(), text)
