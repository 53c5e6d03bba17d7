"""An evaluation in sentences and tables, for a terminal, a notebook and a page alike."""

from collections import Counter
from collections.abc import Mapping, Sized
from typing import Any

from ..equivalence.validity import diagnose
from ..fitting.probabilities.posterior import Posterior
from ..metrics.ensembles import FIRM
from ..pipeline.findings import ALL_ROWS, FACTORS, MEDIAN, POSTERIOR, Choice, Findings, Influence
from ..pipeline.resampling import BROKEN_BY_REPEATS, SUBSAMPLE
from . import factors, probabilities, verdicts
from .fits import MOST_CLAIMS, OPTIMISM, on_doubts, on_goodness, rejected_claims, with_fits
from .formatting import Spell, TextTable, bullets, counted, paragraphs, sentences
from .verdicts import edge_text, of_classes, of_score, on_repair_sizes


def options_text(options: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} {value}" for name, value in options.items())


def subject(found: Findings) -> str:
    settings, search = found.settings, ""
    if found.posterior:
        search = "The posterior from "
    elif found.factors:
        search = "The search for factors from "
    return sentences(
        f"{search}{settings.title} on "
        f"{settings.source or 'the data'}: "
        f"{settings.used_rows:,} rows of {counted(len(settings.nodes), 'variable')}.",
        on_dropped_rows(found),
    )


def on_dropped_rows(found: Findings) -> str | None:
    dropped, used = found.settings.dropped_rows, found.settings.used_rows
    if not dropped:
        return None
    verb = "was" if dropped == 1 else "were"
    return f"{dropped:,} of {dropped + used:,} rows {verb} dropped for missing values."


def on_learned(found: Findings) -> str:
    label = "The graph learned from all rows"
    if found.scored:
        return verdicts.on_score(found.scored, label)
    return f"{label} is {diagnose(found.learned).status}."


def on_step(step: str, changes: Sized) -> str:
    if not len(changes):
        return f"{step} left the graph from all rows as it was."
    return f"{step} changed {counted(len(changes), 'edge')} of the graph from all rows."


def on_unfinished(found: Findings) -> str | None:
    if found.settings.posterior and not found.posterior:
        return "The posterior has not finished. Run the same command again to resume."
    if found.settings.factors and not found.factors:
        return "The search for factors has not finished. Run the same command again to resume."
    done, planned = len(found.resamples) + len(found.failures), found.settings.bootstrap
    return f"Only {done:,} of the {planned:,} resamples have run." if done < planned else None


def on_repairs(found: Findings) -> str | None:
    return on_repair_sizes(found.repair_sizes, "resample") if found.repair_sizes else None


def on_scheme(found: Findings) -> str | None:
    if found.settings.resampling != SUBSAMPLE or not found.settings.bootstrap:
        return None
    test = found.settings.get("test")
    why = f", since repeated rows break the test {test}" if test in BROKEN_BY_REPEATS else ""
    return f"Each resample is a subsample: half of the rows, drawn without replacement{why}."


def on_resamples(found: Findings, with_repairs: bool = True) -> str:
    good, failed = len(found.resamples), len(found.failures)
    classes = verdicts.on_classes(found.ensemble.classes, "resample", found.true_resamples)
    return sentences(
        on_scheme(found),
        on_unfinished(found),
        f"The learner failed on {failed:,} of {good + failed:,} resamples." if failed else None,
        classes if good else None,
        f"Frequencies are shares of the {good:,} that gave a graph." if good and failed else None,
        on_repairs(found) if with_repairs else None,
    )


def causes(found: Findings) -> list[str]:
    """Each cause of failure once, commonest first."""
    counts = Counter(cause for _, cause in found.failures).most_common()
    return [f"{counted(count, 'resample')} failed: {cause}" for cause, count in counts]


def class_table(found: Findings) -> TextTable:
    table = verdicts.class_table(found.ensemble.classes, found.class_scores)
    return with_fits(table, found.class_fits)


def on_levels(found: Findings) -> str | None:
    if not found.levels:
        return None
    first, groups = found.levels[0], {level.group for level in found.levels if level.is_legal}
    basis = "BIC" if first.fit else "fewest rejected claims"
    if first.fit and any(level.fit and level.fit.bic < first.fit.bic for level in found.levels):
        basis = "BIC under a simpler model than the search then chose"
    how = f"Ranked by {basis}," if groups else "With no valid graph to rank,"
    return (
        f"{len(found.levels)} settings gave "
        f"{counted(len(groups), 'valid class', 'valid classes')}. "
        f"{how} {options_text(first.options)} comes first, and is used from here on."
    )


def level_table(found: Findings) -> TextTable:
    rows = [
        (
            *map(str, options.values()),
            group,
            is_legal,
            len(graph.edges),
            doubts and len(doubts.rejected),
        )
        for options, graph, group, is_legal, _, doubts in found.levels
    ]
    header = (*found.levels[0].options, "class", "valid", "edges", "rejected")
    return with_fits(TextTable(header, rows), [level.fit for level in found.levels])


def _fault(found: Findings) -> str:
    return "is invalid" + (" or does not obey the knowledge" if found.settings.knowledge else "")


def on_choice(found: Findings) -> str:
    """Say how the graph was selected."""
    if (choice := found.choice) is None:
        return f"No graph is selected yet: the one learned {_fault(found)}. Pass repair=True."
    if choice.origin == POSTERIOR:
        return "The selected graph is the valid graph with the fewest expected errors."
    if choice.origin == FACTORS:
        return "The selected graph is the PAG of the graph that the search for factors found."
    learned = f"the graph {'refined on' if found.settings.refine else 'learned from'} all rows"
    median = f"the median of {counted(len(found.resamples), 'resample')}"
    if choice.origin == MEDIAN:
        chosen, other = f"{median}: the valid graph nearest to them all", learned
    else:
        chosen, other = learned, median
    if choice.graph == found.median and choice.origin == ALL_ROWS:
        why = f"It is also {median}."
    elif choice.by_bic:
        why = f"It has a better BIC than {other}."
    else:
        why = f"The graph from all rows {_fault(found)}." if choice.origin == MEDIAN else ""
    obeys = "It obeys the knowledge." if found.settings.knowledge else None
    return sentences(f"The selected graph is {chosen}.", why, obeys)


def on_overruling(found: Findings) -> str | None:
    if (influence := found.influence) is None:
        return None
    if influence.overruled:
        return f"The knowledge overrules the data on {counted(len(influence.overruled), 'edge')}."
    if influence.keeps_class is False:
        return "The knowledge overrules the data, which alone give another class."
    return None


def overruled_edges(influence: Influence) -> list[str]:
    return [
        f"The data alone give {edge_text(a, before, b)}, and the knowledge overrules them: "
        f"{edge_text(a, after, b)}."
        for a, b, before, after in influence.overruled
    ]


def on_fit(found: Findings, choice: Choice) -> list[str]:
    points = (
        choice.fit and on_goodness(choice.fit),
        "Even the best class that was found fits badly." if found.all_fit_badly else None,
        choice.doubts and on_doubts(choice.doubts),
    )
    return list(filter(None, points))


def on_stability(choice: Choice) -> str | None:
    if not (edges := [row for row in choice.stability if row.edge]):
        return None
    return (
        f"Of its {counted(len(edges), 'edge')}, {sum(row.is_adjacency_firm for row in edges)} came "
        f"up in at least {FIRM:.0%} of the resamples, and "
        f"{sum(row.agreeing >= FIRM for row in edges)} did so with the same marks."
    )


def on_frequencies(found: Findings) -> str | None:
    """Say what the resamples' frequencies do not show."""
    if not found.resamples:
        return None
    settings = found.settings
    text = "Frequencies show what recurs, and are not the chance that an edge is right"
    if settings.refine or settings.factors or not settings.is_fci:
        return f"{text}."
    cure = "" if found.obstacle_to_fit else " Pass posterior=True for probabilities."
    return f"{text}: FCI repeats its own errors, above all in the marks.{cure}"


def on_posterior(found: Findings, choice: Choice, posterior: Posterior) -> list[str]:
    learner = "FCI" if found.settings.is_fci else "the learner"
    start = f"{learner}'s refined graph" if found.settings.refine else f"{learner}'s graph"
    points = (
        *probabilities.on_posterior(posterior, start),
        on_stability(choice),
        choice.scored and verdicts.on_score(choice.scored, "The selected graph"),
        choice.scored and probabilities.on_truth(posterior, choice.scored.pair.true_pag),
    )
    return list(filter(None, points))


def edge_table(found: Findings) -> TextTable:
    """One edge a line, with its probability or its frequency if there is any."""
    if found.posterior:
        return probabilities.edge_table(found.posterior)
    if found.choice and found.choice.stability:
        rows = [
            (probabilities.rightward(a, edge, b), f"{agreeing:.0%}", f"{adjacent:.0%}")
            for a, b, edge, adjacent, agreeing, *_ in reversed(found.choice.stability)
            if edge
        ]
        return TextTable(("edge", "frequency", "any edge"), rows)
    return TextTable(("edge",), [(str(edge),) for edge in (found.best or found.learned).edges])


def graph_tables(found: Findings) -> list[TextTable]:
    """The selected graph. A factor stands in place of the clique that it explains."""
    if found.posterior:
        return probabilities.tables(found.posterior)
    if found.factors and found.factors.graph.latent:
        return factors.tables(found.factors)
    return [edge_table(found)]


def verdict(found: Findings) -> list[str]:
    """The conclusion, one point a line."""
    if (choice := found.choice) is None:
        return [on_choice(found)]
    if found.posterior:
        return on_posterior(found, choice, found.posterior)
    if found.factors:
        checks = (
            on_doubts(choice.doubts) if choice.doubts and choice.doubts.tested else None,
            on_stability(choice),
            choice.scored and verdicts.on_score(choice.scored, "Its PAG"),
            on_frequencies(found),
        )
        return [*factors.on_factors(found.factors), *filter(None, checks)]
    points = (
        on_choice(found),
        *on_fit(found, choice),
        on_stability(choice),
        choice.scored and verdicts.on_score(choice.scored, "It"),
        on_frequencies(found),
        on_overruling(found),
    )
    return list(filter(None, points))


def _of_all_rows(result: Findings, spell: Spell) -> list[str]:
    on_all = (
        of_score(result.scored, spell) if result.scored else f"It is {diagnose(result.learned)}"
    )
    parts = [f"Learned from all rows: {result.learned}\n{spell(on_all)}"]
    if result.learned_fit and result.resamples:
        parts.append(on_goodness(result.learned_fit))
    steps = (
        ("Repair", result.settings.repair, result.repairs),
        ("Refining", result.settings.refine, result.refinements),
    )
    for step, was_asked, changes in steps:
        if was_asked:
            parts.append(bullets(on_step(step, changes), changes))
    if result.influence and result.influence.overruled:
        parts.append(bullets("Against the data:", overruled_edges(result.influence)))
    return parts


def _of_resamples(result: Findings, spell: Spell) -> list[str]:
    ensemble = result.ensemble
    agreed = [f"consensus ({ensemble.consensus_status}): {ensemble.consensus}"]
    if central := ensemble.central:
        agreed.append(f"most central valid graph: class {ensemble.classes.index(central) + 1}")
    facts = [f"BIC {result.median_fit.bic:,.1f}"] if result.median_fit else []
    facts += [f"SHD {result.median_score['shd']} to the truth"] if result.median_score else []
    agreed.append(f"median ({', '.join(['valid', *facts])}): {result.median}")
    return [
        "\n".join([on_resamples(result), *map(spell, causes(result))]),
        class_table(result).text(),
        of_classes(ensemble.classes, spell=spell),
        "\n".join(agreed),
    ]


def conclusion(result: Findings, spell: Spell = str) -> str:
    points = spell("\n".join(verdict(result)))
    if (choice := result.choice) is None:
        return points
    claims = rejected_claims(choice.doubts) if choice.doubts else []
    return paragraphs(
        *(
            table.text()
            for table in graph_tables(result)
            if result.settings.is_start and table.rows
        ),
        points,
        bullets("Rejected:", claims, MOST_CLAIMS) if claims else None,
        OPTIMISM if choice.fit or choice.doubts else None,
        f"best: {choice.graph}",
    )


def in_brief(found: Findings, spell: Spell = str) -> str:
    """The graph and its checks, for one screen."""
    tables = [table.text() for table in graph_tables(found) if table.rows]
    points = (
        on_levels(found),
        on_learned(found) if found.choice is None else None,
        on_resamples(found),
        *causes(found)[:1],
        *verdict(found),
    )
    return paragraphs(
        subject(found),
        *(tables or ["The graph has no edge."]),
        spell("\n".join(filter(None, points))),
    )


def of_evaluation(result: Findings, spell: Spell = str) -> str:
    """Everything, in the order of the work."""
    return paragraphs(
        subject(result),
        on_levels(result),
        level_table(result).text() if result.levels else None,
        *_of_all_rows(result, spell),
        *(_of_resamples(result, spell) if result.resamples else ()),
        conclusion(result, spell),
    )
