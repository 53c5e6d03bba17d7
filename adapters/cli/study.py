"""The study command."""

import re
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from pag_equiv.errors import PagEquivError

from ..views.flags import flags_in, with_flags
from . import options, study_options
from .evaluate import pds_depth
from .output import complain, echo, echo_json, examples, for_page, suggest
from .reader import Reader

if TYPE_CHECKING:
    import pandas as pd

_USUAL_ALPHA, _USUAL_SAMPLES = 0.05, 1000
_OF_LEARNERS = ("test", "depth", "pds_depth", "model")


@click.command(
    epilog=examples(
        "study --nodes 10,20 --latents 2 --samples 500,5000 --alpha 0.01,0.05 \\\n"
        "      --repeats 50 --seed 1 --jobs 2 --out results.csv",
        "study --truth dag.txt --latents 1 --learner fci,fci+refine,pc,mine:learn",
        "study --children 2,4 --weights iscm,dao --learner fci,boss --option boss.penalty=2,4",
        "study --truth alarm.bif.gz --latents 3 --export cases",
        "study --truth alarm.bif.gz --latents 3 --saved tetrad=graphs --out results.csv",
    )
)
@options.stacked(study_options.learners, study_options.truths, study_options.data)
@click.option(
    "--repeats",
    type=click.IntRange(1),
    default=20,
    metavar="N",
    show_default=True,
    help="Number of runs of each learner in each setting.",
)
@options.seed(0)
@click.option(
    "--time-limit",
    type=click.FloatRange(0, min_open=True),
    metavar="SECONDS",
    help="Stop a learner after this long, and count the run as timed out.",
)
@click.option(
    "-o",
    "--out",
    metavar="OUT.csv",
    help="Save each run in this file. The same command then resumes the study, and one with more "
    "values or learners adds to it.",
)
@click.option(
    "--export",
    metavar="DIR",
    help="Run no learner. Write each case's table and truth in this folder, for another program.",
)
@pds_depth
@options.model(None)
@options.stacked(options.fci, options.extended, options.as_json, options.report, options.reading())
@options.stacked(study_options.saved_reading, study_options.table)
def study(
    export: str | None, as_json: bool, report: str | None, title: str | None, **given: Any
) -> None:
    """Compare learners on simulated data or a real table, over a grid of settings.

    An option shown with N,N or A,B takes several values, and every combination of them is run.
    """
    from pag_equiv.simulation import summarize_study
    from pag_equiv.text import studies

    from ..studies.runner import run_study

    design = _design(given)
    if export:
        _export(export, design, as_json)
        return
    learners = _learners(given, design)
    work = {name: given[name] for name in ("extended", "time_limit", "out")}
    work["options"] = _options(given, learners)
    with options.workers(given["jobs"], given["scheduler"]) as jobs:
        results = run_study(learners, jobs=jobs, progress=True, **design, **work)
    _tell_of_failures(results, given)
    summary = summarize_study(results)
    if as_json:
        echo_json({"runs": len(results), "summary": summary.to_dict("records")})
    else:
        echo(studies.of_study(results, summary))
        suggest(for_page(given["out"], report))
    if report:
        from ..views.reports.any_result import write_report

        write_report(results, report, title=title)


def _typed(*names: str) -> list[str]:
    source = click.get_current_context().get_parameter_source
    return [name for name in names if source(name) != ParameterSource.DEFAULT]


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _design(given: dict[str, Any]) -> dict[str, Any]:
    """Return the arguments of `run_study` that decide the data."""
    from ..studies.named_learners import function_named

    design = {name: given[name] for name in ("repeats", "seed", "hubs", "standardize", "grid")}
    for name in study_options.SETTINGS:
        if values := given[name]:
            design[name] = values if len(values) > 1 else values[0]
    design |= {"nodes": given["nodes"], "latents": given["latents"] or 0}
    marks = ("data", "latent", "selection", "acyclify", *options.READING)
    options.require_truth(given["truth"] or None, given, *marks)
    reader = Reader(given)
    if given["simulate"]:
        design["simulate"] = function_named(given["simulate"], "simulator")
    if given["truth"]:
        design |= _truths(reader)
    elif not given["simulate"]:
        design |= {"nodes": given["nodes"] or 10, "latents": given["latents"] or 2}
    reader.note_unused()
    lengths = [len(table) for table in _each(design.get("data"))]
    return design | {"samples": given["samples"] or min([_USUAL_SAMPLES, *lengths])}


def _each(value: Any) -> list[Any]:
    if isinstance(value, dict):
        return list(value.values())
    return [] if value is None else [value]


def _truths(reader: Reader) -> dict[str, Any]:
    paths, tables = reader.options["truth"], reader.options["data"]
    if reader.options["latent"] and reader.options["latents"]:
        raise click.UsageError(
            "--latent fixes the hidden nodes, and --latents draws them. Give one."
        )
    if tables and len(tables) != len(paths):
        raise click.UsageError("Give one --data for each --truth, in the same order.")
    names = [Path(Path(path).name.removesuffix(".gz")).stem for path in tables or paths]
    if len(set(names)) < len(names):
        names = list(tables or paths)
    truths, data = {}, {}
    for at, (name, path) in enumerate(zip(names, paths, strict=True)):
        truths[name] = _truth(reader, path, has_table=bool(tables))
        if tables:
            data[name] = reader.table(tables[at])
            truths[name] = reader.on_table(truths[name], data[name], "true graph")
    if len(paths) == 1:
        return {"truth": truths[names[0]], "data": data.get(names[0])}
    return {"truth": truths, "data": data or None}


def _truth(reader: Reader, path: str, has_table: bool) -> Any:
    from pag_equiv.simulation.networks import with_hidden

    from ..files.bayesian_networks import holds_network, read_network

    if reader.options["format"] or not holds_network(path):
        return reader.marked([reader.one(path)])[0]
    network = read_network(path, encoding=reader.options["encoding"])
    reader.used.add("encoding")
    [graph] = reader.marked([network.graph])
    if has_table:
        return graph
    if graph.selection:
        raise click.UsageError("A network's rows are not selected. Leave out --selection.")
    return with_hidden(network, graph.latent)


def _export(folder: str, design: dict[str, Any], as_json: bool) -> None:
    from pag_equiv.text.formatting import counted

    from ..studies.export import INDEX, export_study

    of_runs = ("learner", "saved", "option", "alpha", "penalty", "extended", "out", "report")
    if idle := _typed(*of_runs, *_OF_LEARNERS):
        complain(
            f"--export runs no learner, so {', '.join(map(_flag, idle))} had no effect.", "note"
        )
    cases = export_study(folder, progress=True, **design)
    if as_json:
        echo_json({"cases": cases.to_dict("records")})
        return
    echo(f"Wrote {counted(len(cases), 'case')}, which {Path(folder, INDEX)} lists.")
    suggest(
        ["save each case's graph as FOLDER/<case>.txt, and replace --export by --saved NAME=FOLDER"]
    )


def _learners(given: dict[str, Any], design: dict[str, Any]) -> dict[str, Any]:
    from pag_equiv.pipeline.learners import takes_keyword

    from ..studies.named_learners import learner_named
    from ..studies.saved import saved_graphs

    typed = {name: given[name] for name in _typed(*_OF_LEARNERS)}
    suited = {} if given["model"] else {"test": _suited_test(given, design)}
    learners = {
        name: learner_named(name, **typed if _is_own(name) else suited | typed)
        for name in given["learner"] or ["fci"]
    }
    for name in typed:
        if others := [label for label, own in learners.items() if not takes_keyword(own, name)]:
            complain(f"{_flag(name)} does not apply to {', '.join(others)}.", "note")
    reading = {name: given[f"saved_{name}"] for name in study_options.OF_SAVED}
    if not given["saved"] and (idle := [name for name, value in reading.items() if value]):
        raise click.UsageError(f"--saved-{idle[0]} needs --saved.")
    for name, folder in given["saved"].items():
        if name in learners:
            raise click.UsageError(f"{name!r} is a learner already. Give --saved another name.")
        learners[name] = saved_graphs(folder, **reading)
    return learners


def _is_own(name: str) -> bool:
    """The user's own learner gets only what the user typed."""
    return ":" in name


def _suited_test(given: dict[str, Any], design: dict[str, Any]) -> str | None:
    """One test serves the whole study, so it must suit all of its tables."""
    from pag_equiv.simulation import Network

    tables = _each(design.get("data"))
    tables += [t.sample(1, seed=0) for t in _each(design.get("truth")) if isinstance(t, Network)]
    are_strings = [dtype.kind not in "iuf" for table in tables for dtype in table.dtypes]
    is_all = len(tables) == len(_each(design.get("truth"))) and all(are_strings)
    grid = {} if given["simulate"] else given["grid"]
    categories, missing = (given[name] or grid.get(name, []) for name in ("categories", "missing"))
    if (categories and all(categories)) or (tables and is_all):
        return "chisq"
    if any(categories) or any(are_strings):
        return "mixed"
    has_gaps = any(missing) or any(t.isna().any(axis=None) for t in tables)
    return "mv_fisherz" if has_gaps else None


def _options(given: dict[str, Any], learners: dict[str, Any]) -> dict[str, Any]:
    from pag_equiv.pipeline.learners import keywords_of, takes_keyword

    found: dict[str, Any] = {name: given[name] for name in ("alpha", "penalty") if given[name]}
    for name, values in given["option"].items():
        learner, _, key = name.rpartition(".")
        if not learner and key in found:
            raise click.UsageError(f"{key} is given twice. Keep --{key} or --option.")
        (found.setdefault(learner, {}) if learner else found)[key] = values
    if "alpha" not in found:
        # The default stands in the rows, as in every release.
        found["alpha"] = _USUAL_ALPHA
        for name, learner in learners.items():
            agrees = keywords_of(learner).get("alpha") == _USUAL_ALPHA
            if _is_own(name) and takes_keyword(learner, "alpha") and not agrees:
                found.setdefault(name, {}).setdefault("alpha", [])
        warnings.filterwarnings("ignore", "No learner takes 'alpha', so")
    return found


def _tell_of_failures(results: "pd.DataFrame", given: dict[str, Any]) -> None:
    from pag_equiv.simulation.studies import FAILED, TIMEOUT, is_tried_again
    from pag_equiv.text.formatting import counted

    lost = results[results["status"].isin([FAILED, TIMEOUT])].to_dict("records")
    if not lost:
        return
    first = _with_usable_advice(lost[0]["error"], lost[0]["learner"] in given["saved"], given)
    again = sum(is_tried_again(row) or row["learner"] in given["saved"] for row in lost)
    if given["out"] and again:
        complain(f"The same command will try {counted(again, 'failed run')} again.", "note")
    if len(lost) == len(results):
        raise PagEquivError(f"Every run failed. The first says: {first}")
    complain(f"The first failed run says: {first}", "note")


def _with_usable_advice(error: str, is_of_file: bool, given: dict[str, Any]) -> str:
    """A learner's error may advise what only another command, or only a real table, allows."""
    own = {flag for option in study.params for flag in option.opts}
    if not given["data"]:
        own -= set(map(_flag, options.TABLE))
    spelled = with_flags(error, "saved-" if is_of_file else "")
    cause, *advice = re.split(r"(?<=\.) (?=[A-Z])", spelled)
    usable = []
    for sentence in advice:
        # A sentence lists ways out, unless it starts with a condition for all that follows.
        ways = re.split(r"[,;] or |, (?=[a-z])", sentence.removesuffix("."))
        kept = [way for way in ways if own.issuperset(flags_in(way))]
        if kept == ways:
            usable.append(sentence)
        elif kept and not sentence.startswith("If "):
            usable.append(f"{kept[0][:1].upper()}{', or '.join(kept)[1:]}.")
    return " ".join([cause, *usable])
