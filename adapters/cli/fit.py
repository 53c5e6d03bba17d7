"""The fit command."""

import warnings
from collections.abc import Sequence
from typing import Any

import click

from pag_equiv.data.independence import TESTS

from ..views.flags import with_flags
from . import options
from .output import complain, echo, echo_json, examples
from .reader import Reader


@click.command(
    epilog=examples(
        "fit one.txt other.txt data.csv",
        "fit run/resamples.jsonl data.csv --repair",
        "fit model.lav data.csv --as-drawn",
    )
)
@click.argument("graphs", nargs=-1, required=True)
@click.argument("data")
@click.option(
    "--test",
    type=click.Choice(TESTS),
    metavar="NAME",
    help="The test of each class's independences. By default the one that suits the model, or "
    "mixed if categories allow no fit.",
)
@click.option(
    "--as-drawn",
    is_flag=True,
    help="Fit each graph itself, latent nodes included, and print its coefficients.",
)
@options.model(None)
@options.covariates
@options.stacked(options.repair, options.as_json, options.table, options.reading())
def fit(
    graphs: Sequence[str],
    data: str,
    test: str | None,
    as_drawn: bool,
    model: str | None,
    covariates: list[str] | None,
    as_json: bool,
    **given: Any,
) -> int:
    """Fit graphs to a table or a covariance matrix, and rank their equivalence classes by BIC.

    For each class, list the independences that the data reject.
    """
    from pag_equiv.fitting import fit as fit_graph
    from pag_equiv.fitting import rank_classes
    from pag_equiv.fitting.factors.drawn import cautions_on
    from pag_equiv.text import fits

    from ..views.data_records import drawn_record, ranking_record

    reader = Reader(given)
    names, found = reader.on_usual_nodes(reader.batch(graphs))
    if not found:
        return 2
    table = reader.data(data)
    reader.note_unused()
    found = [reader.on_table(graph, table, "graph") for graph in found]
    if as_drawn:
        for flag, is_given in ("--test", test is not None), ("--repair", given["repair"]):
            if is_given:
                complain(f"{flag} was not used: it does not apply to a fit as drawn.", "note")
        options_of_fit: dict[str, Any] = {
            "model": model or "gaussian",
            "covariates": covariates or (),
        }
        with warnings.catch_warnings(record=True) as notes:
            drawn = [fit_graph(graph, table, as_drawn=True, **options_of_fit) for graph in found]
        # A result prints its own cautions.
        printed = [] if as_json else [caution for each in drawn for caution in cautions_on(each)]
        for note in notes:
            if str(note.message) not in printed:
                complain(note.message, "note")
        if as_json:
            records = [{"file": n} | drawn_record(f) for n, f in zip(names, drawn, strict=True)]
            echo_json({"graphs": records, "errors": reader.error_records()})
        else:
            echo("\n\n".join(f"{name}: {each}" for name, each in zip(names, drawn, strict=True)))
        return 2 if reader.errors else 0
    ranking = rank_classes(
        reader.repaired(found),
        table,
        test=test,
        model=model,
        covariates=covariates or (),
        progress=True,
    )
    if as_json:
        echo_json(ranking_record(ranking, names) | {"errors": reader.error_records()})
    else:
        echo(fits.of_ranking(ranking.classes, ranking.illegal, ranking.obstacle, names, with_flags))
    return 2 if reader.errors else 0
