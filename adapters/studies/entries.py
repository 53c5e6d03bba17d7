"""Enter learners in a study, each with its options."""

import warnings
from collections.abc import Mapping
from numbers import Real
from typing import Any

from pag_equiv.errors import Note, PagEquivError, listing
from pag_equiv.pipeline.learners import (
    Learner,
    keywords_of,
    name_of,
    option_values,
    require_callable,
    takes_keyword,
)
from pag_equiv.simulation.cases import Grid, require_label
from pag_equiv.simulation.entrants import Entrant
from pag_equiv.simulation.studies import Design

from ..files.results.study_results import label_of
from .named_learners import in_a_study


def entrants_of(
    learners: Learner | Mapping[str, Learner], name: str | None, options: Mapping[str, Any]
) -> dict[str, Entrant]:
    own = {label: values for label, values in options.items() if isinstance(values, Mapping)}
    shared = {key: option_values(key, values) for key, values in options.items() if key not in own}
    is_alone = not isinstance(learners, Mapping)
    if not isinstance(learners, Mapping):
        require_callable(learners)
        learners = {label_of(name or name_of(learners)): learners}
    elif name is not None or not learners or "learner" in shared:
        raise PagEquivError(
            "A mapping names one or more learners itself, with no name= and no option 'learner'."
        )
    if strangers := [label for label in own if label not in learners]:
        raise PagEquivError(
            f"There are options for {listing(strangers)}, which is no learner of this study. "
            f"Its learners are {listing(learners)}."
        )
    entrants = {}
    for label, learner in learners.items():
        if not is_alone:
            require_label(label, "a learner")
        require_callable(learner)
        grid = _grid(label, learner, shared, own.get(label, {}))
        taken = frozenset(key for key in grid if is_alone or takes_keyword(learner, key))
        entrants[label] = Entrant(learner, in_a_study(learner), grid, taken)
    if idle := [
        key for key in sorted(shared) if not any(key in e.taken for e in entrants.values())
    ]:
        warnings.warn(f"No learner takes {listing(idle)}, so it has no effect.", Note, stacklevel=3)
    return entrants


def _grid(label: str, learner: Learner, shared: Grid, own: Mapping[str, Any]) -> Grid:
    grid = dict(shared)
    for key, values in own.items():
        if isinstance(values, list | tuple) and not values:
            grid.pop(key, None)
        elif takes_keyword(learner, key):
            grid[key] = option_values(key, values)
        else:
            known = listing(keywords_of(learner)) or "none"
            raise PagEquivError(f"The learner {label!r} has no option {key!r}. It takes {known}.")
    return dict(sorted(grid.items()))


def note_penalties(design: Design) -> None:
    """A difference between two searches may be only that of their penalties."""
    penalties = {
        label: penalty
        for label, entrant in design.entrants.items()
        if isinstance(penalty := keywords_of(entrant.learner).get("penalty"), Real)
    }
    if not penalties:
        return
    is_chosen = "penalty" in design.option_names
    if any(setting.get("categories") for setting in design.cases.settings):
        message = "The penalty has no effect on ges or boss, which score categories by BDeu."
        is_due = is_chosen
    else:
        listed = ", ".join(f"{label} {float(penalty):g}" for label, penalty in penalties.items())
        message = (
            f"The learners have different penalties ({listed}), so the study compares those too. "
            "For an equal one, pass --penalty 2, or in Python options={'penalty': 2}."
        )
        is_due = not is_chosen and len(set(penalties.values())) > 1
    if is_due:
        warnings.warn(message, Note, stacklevel=3)
