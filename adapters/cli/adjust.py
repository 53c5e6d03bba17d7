"""The adjust command."""

from typing import TYPE_CHECKING, Any

import click

from pag_equiv.adjustment.member_sets import MOST_CASES
from pag_equiv.graph.mixed_graph import MixedGraph

from ..views.flags import with_flags
from . import options
from .adjust_inputs import Inputs
from .output import complain, echo, echo_json, examples

if TYPE_CHECKING:
    from pag_equiv.pipeline.effect_query import Inquiry


@click.command(
    epilog=examples(
        "adjust learned.json smoking cough --data data.csv",
        "adjust run smoking cough --all --exclude income",
        "adjust dag.txt X1,X2 Y --given A,B --as-drawn",
        "adjust model.dagitty --as-drawn",
    )
)
@click.argument("graph")
@click.argument("x", required=False)
@click.argument("y", required=False)
@click.option("--given", metavar="A,B", help="Check this adjustment set; '' is the empty one.")
@click.option("--all", "all_sets", is_flag=True, help="List every minimal adjustment set.")
@click.option("--exclude", metavar="A,B", help="Never adjust for these nodes.")
@click.option("--as-drawn", is_flag=True, help="Assume no confounding beyond what the graph draws.")
@click.option("--as-mag", is_flag=True, help="Take the graph as one MAG: a --> may be confounded.")
@click.option("--data", metavar="FILE", help="Estimate the effect, or list its possible values.")
@click.option(
    "--robust/--no-robust",
    default=None,
    help="Use robust standard errors. By default, for a binary Y, "
    "few values of X, or uneven spread.",
)
@click.option("--reference", metavar="NAME", help="Compare each other category of X with this one.")
@click.option(
    "--no-search", is_flag=True, help="After 'no effect', do not search for a graph with an effect."
)
@click.option(
    "--limit",
    "most_cases",
    type=click.IntRange(1),
    default=MOST_CASES,
    metavar="N",
    help="Maximum number of cases to try when listing the possible effects.",
)
@options.stacked(
    options.knowledge,
    options.covariates,
    options.repair,
    options.as_json,
    options.table,
    options.reading(),
)
def adjust(
    graph: str,
    x: str | None,
    y: str | None,
    given: str | None,
    all_sets: bool,
    exclude: str | None,
    data: str | None,
    robust: bool | None,
    reference: str | None,
    no_search: bool,
    most_cases: int,
    as_json: bool,
    **reading: Any,
) -> int:
    """Find a covariate adjustment set for the effect of X on Y, and estimate it.

    GRAPH is a file of one or many graphs, or an evaluation's folder, whose table is used if it is
    still there; one made with --posterior gives the probability of each answer first. Without
    X and Y, a dagitty file's exposure and outcome are used, and its adjusted
    nodes are checked. Exits with 1 if the set that is checked is not valid.
    """
    from pag_equiv.pipeline.effect_query import ANSWER, inquire
    from pag_equiv.text.effects import of_inquiry

    from ..views.effect_records import inquiry_record

    inputs = Inputs(graph, reading)
    if all_sets and not inputs.has_one:
        raise click.UsageError("--all lists the sets of one graph, and this file holds many.")
    causes, effects, checked = inputs.question(x, y, given)
    graphs = inputs.graphs(causes, effects)
    # Dropping rows for gaps in other columns could undo a randomisation.
    table = inputs.data(data, keep_rows=graphs.is_randomized)
    inputs.reader.note_unused()
    if table is None:
        flags = {"--robust": robust, "--reference": reference, "--no-search": no_search or None}
        for flag, value in flags.items():
            if value is not None:
                complain(f"{flag} was not used: there are no data.", "note")
    saved = inputs.saved
    # An evaluation that kept or dropped incomplete rows has said that they are no mistake.
    has_gaps = bool(saved and (saved.settings.dropped_rows or saved.settings.gaps))
    inquiry = inquire(
        graphs.one,
        graphs.many,
        causes,
        effects,
        data=table,
        posterior=inputs.posterior(bool(exclude)),
        given=checked,
        as_drawn=inputs.as_drawn,
        knowledge=graphs.knowledge,
        exclude=inputs.nodes(exclude or ""),
        covariates=inputs.covariates(),
        all_sets=all_sets,
        robust=robust,
        drop_incomplete=reading["drop_incomplete"] or has_gaps,
        reference=reference,
        by_rank=inputs.is_copula,
        search=not no_search,
        limit=most_cases,
        progress=True,
    )
    is_selected = saved is not None and graphs.one == saved.best and not graphs.is_randomized
    if table is None and is_selected and not inquiry.effect and saved and saved.choice:
        inquiry.fit = saved.choice.fit
    remarks = _remarks(inquiry, graphs.one, inputs, table is not None)
    if as_json:
        echo_json(inquiry_record(inquiry, remarks))
    else:
        echo(of_inquiry(inquiry, remarks, with_flags))
    # An estimate that was asked for and failed is an error, but comes after the answer.
    failed = [each for each in inquiry.estimates if each.error]
    is_error = any(each.role == ANSWER or graphs.one is None for each in failed)
    is_error &= bool(data) or inquiry.effect is None
    for error in dict.fromkeys(each.error for each in failed):
        complain(f"A set gave no estimate. {error}", "error" if is_error else "note")
    return 2 if is_error else int(inquiry.objection is not None)


def _remarks(
    inquiry: "Inquiry", graph: MixedGraph | None, inputs: Inputs, has_data: bool
) -> list[str]:
    """Return sentences on how the input was read, and on what more the command can say."""
    from pag_equiv.pipeline.effect_query import answer_as_mag
    from pag_equiv.text.effects import what_data_would_add

    remarks, as_drawn = [], inputs.as_drawn
    may_be_mag = as_drawn is True and inputs.reader.options["convention"] == "pcalg-pag"
    if as_drawn == "mag" and inputs.says_mag:
        remarks.append(
            "The file says mag, so the graph is taken as one MAG, and not as unconfounded."
        )
    elif graph and (inputs.says_mag or may_be_mag) and (own := answer_as_mag(inquiry, graph)):
        remarks.append(
            f"The file says mag. For that one MAG, --as-drawn gives:\n{own}"
            if inputs.says_mag
            else f"pcalg writes MAGs in these codes. If this is one, --as-mag gives:\n{own}"
        )
    hint = None if has_data else what_data_would_add(inquiry, graph)
    return [*remarks, *inputs.remarks, *filter(None, [hint])]
