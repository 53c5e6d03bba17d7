"""A paragraph for a methods section, made from an evaluation's settings, and its references."""

from collections.abc import Iterable, Sequence

from ..data.independence import record_of
from ..fitting.assumptions import FAILED, NOT_CHECKED, OF_ROWS
from ..fitting.factors.factor_model import FactorModel
from ..fitting.probabilities.convergence import LEAST_EFFECTIVE_DRAWS, MOST_R_HAT, NEARLY_SURE
from ..fitting.probabilities.posterior_result import TOLERATED_ERROR, Effect, Weights
from ..graph.edges import format_name
from ..graph.nodes import Node
from ..knowledge.statements import Knowledge
from ..pipeline.findings import MEDIAN, Findings
from ..pipeline.resampling import SUBSAMPLE
from ..pipeline.settings import Settings
from .evaluations import on_dropped_rows, options_text
from .formatting import counted, on_codings, sentences
from .probabilities import FAULTS, is_randomized

_MOST_NAMES = 12

# By the words that cite them.
REFERENCES = {
    "Cui et al. 2016": "Cui, R., Groot, P. and Heskes, T. (2016). Copula PC algorithm for causal "
    "discovery from mixed data. Machine Learning and Knowledge Discovery in Databases (ECML PKDD), "
    "377-392.",
    "Hastings 1970": "Hastings, W. K. (1970). Monte Carlo sampling methods using Markov chains and "
    "their applications. Biometrika 57(1), 97-109.",
    "Hoff 2007": "Hoff, P. D. (2007). Extending the rank likelihood for semiparametric copula "
    "estimation. Annals of Applied Statistics 1(1), 265-283.",
    "Madigan and York 1995": "Madigan, D. and York, J. (1995). Bayesian graphical models for "
    "discrete data. International Statistical Review 63(2), 215-232.",
    "Perković et al. 2018": "Perković, E., Textor, J., Kalisch, M. and Maathuis, M. H. (2018). "
    "Complete graphical characterization and construction of adjustment sets in Markov equivalence "
    "classes of ancestral graphs. Journal of Machine Learning Research 18(220), 1-62.",
    "Richardson and Spirtes 2002": "Richardson, T. and Spirtes, P. (2002). Ancestral graph Markov "
    "models. Annals of Statistics 30(4), 962-1030.",
    "Schwarz 1978": "Schwarz, G. (1978). Estimating the dimension of a model. Annals of Statistics "
    "6(2), 461-464.",
    "Shah and Peters 2020": "Shah, R. D. and Peters, J. (2020). The hardness of conditional "
    "independence testing and the generalised covariance measure. Annals of Statistics 48(3), "
    "1514-1538.",
    "Spirtes et al. 2000": "Spirtes, P., Glymour, C. and Scheines, R. (2000). Causation, "
    "Prediction, and Search, 2nd edition. MIT Press.",
    "Vehtari et al. 2021": "Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Bürkner, P.-C. "
    "(2021). Rank-normalization, folding, and localization: an improved R-hat for assessing "
    "convergence of MCMC. Bayesian Analysis 16(2), 667-718.",
    "Zhang 2008": "Zhang, J. (2008). On the completeness of orientation rules for causal discovery "
    "in the presence of latent confounders and selection bias. Artificial Intelligence 172, "
    "1873-1896.",
    "Zheng et al. 2024": "Zheng, Y., Huang, B., Chen, W., Ramsey, J., Gong, M., Cai, R., Shimizu, "
    "S., Spirtes, P. and Zhang, K. (2024). Causal-learn: causal discovery in Python. Journal of "
    "Machine Learning Research 25(60), 1-8.",
}
_SOURCES_OF_TESTS = {"gcm": " (Shah and Peters 2020)", "copula": " (Cui et al. 2016)"}


def references_in(text: str) -> list[str]:
    return [reference for citation, reference in REFERENCES.items() if citation in text]


def _joined(words: Sequence[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}" if words[1:] else "".join(words)


def _names(nodes: Iterable[Node]) -> str:
    names = list(map(format_name, nodes))
    if len(names) > _MOST_NAMES + 1:
        names[_MOST_NAMES:] = [f"{len(names) - _MOST_NAMES:,} others"]
    return _joined(names)


def gaps_dropped(settings: Settings) -> dict[str, int]:
    """Return each column's missing values in the rows that were left out, the most first."""
    later = settings.gaps if settings.dropped_by_learner else {}
    counts = {
        name: settings.dropped_for.get(name, 0) + later.get(name, 0)
        for name in settings.dropped_for | later
    }
    return dict(sorted(counts.items(), key=lambda item: -item[1]))


def gaps_kept(settings: Settings) -> dict[str, int]:
    """Return each column's missing values in the rows that were used, the most first."""
    counts = {} if settings.dropped_by_learner else settings.gaps
    return dict(sorted(counts.items(), key=lambda item: -item[1]))


def on_gaps(found: Findings) -> str | None:
    """Say how each step treated the rows that have missing values and were kept."""
    settings = found.settings
    if not (gaps := gaps_kept(settings)):
        return None
    record = record_of(settings["test"]) if settings.is_fci else None
    is_testwise = record is not None and record.takes_gaps and record.model != "copula"
    is_modelled = settings.is_start or settings.refine or (record and record.model == "copula")
    return sentences(
        f"Rows with missing values (in {_names(gaps)}) were kept.",
        "Each independence test used the rows that were complete in its own variables, which "
        "assumes that values are missing completely at random."
        if is_testwise
        else None,
        "Correlations were estimated from all rows by the EM algorithm, which assumes that values "
        "are missing at random."
        if is_modelled
        else None,
    )


def _on_data(found: Findings) -> str:
    settings, dropped = found.settings, gaps_dropped(found.settings)
    return sentences(
        f"We analysed {settings.used_rows:,} rows of {counted(len(settings.nodes), 'variable')}.",
        on_dropped_rows(found),
        f"Those values were missing in {_names(dropped)}." if dropped else None,
        on_gaps(found),
        f"We regressed {_names(settings.covariates)} out of each variable, taking "
        f"{'them for causes' if settings.covariates[1:] else 'it for a cause'} only."
        if settings.covariates
        else None,
    )


def on_knowledge(knowledge: Knowledge) -> str:
    tiers = "; ".join(map(_names, knowledge.tiers))
    closed = [str(at + 1) for at in knowledge.forbidden_within]
    parts = (
        f"ordered variables in {counted(len(knowledge.tiers), 'tier')}, with no directed edge into "
        f"an earlier tier ({tiers})"
        if tiers
        else "",
        f"forbade directed edges within {'tiers' if closed[1:] else 'tier'} {_joined(closed)}"
        if closed
        else "",
        f"forbade {counted(len(knowledge.forbidden), 'edge')}" if knowledge.forbidden else "",
        f"required {counted(len(knowledge.required), 'edge')}" if knowledge.required else "",
        f"took {_names(knowledge.randomized)} as randomised" if knowledge.randomized else "",
        f"took {_names(knowledge.unconfounded)} to have no hidden confounder"
        if knowledge.unconfounded
        else "",
    )
    return f"Background knowledge {_joined(list(filter(None, parts))) or 'gave nothing'}."


def _on_learner(settings: Settings) -> str:
    if not settings.is_fci:
        arguments = f" ({options_text(settings.arguments)})" if settings.arguments else ""
        return f"We learned a graph with {settings.learner}{arguments}."
    test, depth, pds_depth = settings["test"], settings["depth"], settings.get("pds_depth", -1)
    described = record.description if (record := record_of(test)) else f"the test {test}"
    bounds = "conditioning sets of any size"
    if depth >= 0:
        bounds = f"conditioning sets of at most {counted(depth, 'variable')}"
    if pds_depth == 0:
        bounds += ", and without the Possible-D-Sep stage"
    elif pds_depth > 0:
        bounds += f", and with Possible-D-Sep bounded at depth {pds_depth}"
    return (
        "We learned a partial ancestral graph (PAG) by the FCI algorithm (Spirtes et al. 2000; "
        f"Zhang 2008), using causal-learn {settings.versions['causal-learn']} (Zheng et al. 2024). "
        f"It used {described}{_SOURCES_OF_TESTS.get(test, '')} at significance level "
        f"{settings['alpha']}, with {bounds}."
    )


def _on_steps(settings: Settings) -> str:
    tried = "; ".join(
        f"{name} {_joined(list(map(str, v)))}" for name, v in settings.options.items()
    )
    likelihood = {
        "copula": "likelihood under a Gaussian copula (Hoff 2007)",
        "auto": "likelihood, under the linear Gaussian model or a Gaussian copula (Hoff 2007), "
        "whichever suited its rows better",
    }.get(settings.model or "", "linear Gaussian likelihood")
    return sentences(
        f"That setting ranked first among those tried ({tried})." if tried else None,
        "Invalid output was replaced by the nearest valid PAG that a search found."
        if settings.repair
        else None,
        f"Each graph was refined by a search on its penalised {likelihood}."
        if settings.refine
        else None,
    )


def _on_factors(model: FactorModel) -> str:
    fit = model.fit
    name = "Gaussian copula" if fit.model == "copula" else "linear Gaussian model"
    modelled = fit.model_reason or f"The data were modelled by the {name}."
    return sentences(
        "From that graph we searched, by simulated annealing, over linear structural equation "
        "models with latent variables of three or more children, called factors.",
        modelled.replace("Gaussian copula", "Gaussian copula (Hoff 2007)", 1),
        "Each graph was scored by its maximised likelihood, with the penalty of the BIC (Schwarz "
        "1978) and a prior that favours few edges and few factors.",
        f"We allowed for overdispersion, by dividing the rows by {model.dispersion:.1f}."
        if model.dispersion > 1
        else None,
        "Of the graphs that scored best, we report the one whose PAG has the least expected "
        "structural Hamming distance to the others. It has "
        f"{counted(len(model.graph.latent), 'factor')}."
        if model.graph.latent
        else "No graph with a factor scored best, so we report the best PAG that a search over "
        "maximal ancestral graphs found.",
    )


def _on_resamples(found: Findings) -> str | None:
    if not (runs := len(found.resamples) + len(found.failures)):
        return None
    if found.settings.resampling == SUBSAMPLE:
        resamples = f"{counted(runs, 'subsample')} of half the rows, drawn without replacement"
    else:
        resamples = counted(runs, "bootstrap resample")
    failed = f", of which {len(found.failures):,} failed" if found.failures else ""
    median = "the valid PAG of least total structural Hamming distance to them that a search found"
    if (choice := found.choice) is None or found.settings.is_start:
        chosen = None
    elif choice.by_bic:
        model = "Gaussian copula" if choice.fit and choice.fit.model == "copula" else None
        chosen = (
            f"We compared the graph from all rows with the resamples' median ({median}), and "
            f"report the one with the lower BIC (Schwarz 1978) under a "
            f"{model or 'linear Gaussian model'}."
        )
    elif choice.origin == MEDIAN:
        chosen = f"We report their median: {median}."
    else:
        chosen = "We report the graph from all rows."
    return sentences(f"This was repeated on {resamples}{failed}.", chosen)


def on_unchecked(weights: Weights) -> str | None:
    if not weights.unchecked:
        return None
    names = _names(weights.unchecked)
    return f"We took {names} as categorical, so only misfit was checked there."


def _on_checks(weights: Weights) -> str:
    made = [check for check in weights.checks if check.verdict != NOT_CHECKED]
    faults = [
        sentences(FAULTS[check.name], check.grade and f"({check.grade})")
        for check in made
        if check.verdict == FAILED
    ]
    return sentences(
        "A search from the learned graph gave a best graph, whose residuals we checked for "
        f"{_joined([check.name for check in made if check.name not in OF_ROWS])}.",
        on_unchecked(weights),
        f"We found {_joined(faults)}." if faults else "No check failed.",
        f"We therefore raised the penalised likelihood to the power {weights.power:g}, which "
        "flattens the probabilities."
        if weights.power < 1
        else None,
    )


def _on_posterior(weights: Weights) -> str:
    model = weights.why_model or f"The data were modelled by the {weights.model_in_words}."
    obeying = " that obey the knowledge" if weights.knowledge else ""
    return sentences(
        "We then estimated the posterior probabilities of the Markov equivalence classes of "
        f"maximal ancestral graphs (MAGs; Richardson and Spirtes 2002){obeying}. These allow for "
        "hidden common causes, but not for selection or feedback.",
        model.replace("Gaussian copula", "Gaussian copula (Hoff 2007)", 1),
        _on_weights(weights),
        _on_prior(weights),
        _on_checks(weights),
        _on_chains(weights),
        "We report the valid PAG of least expected structural Hamming distance that a search "
        "found.",
        f"We also report {counted(len(weights.factors.graph.latent), 'factor')} of a graph "
        "that the search found, each with its posterior probability."
        if weights.factors and weights.factors.graph.latent
        else None,
    )


def _on_weights(weights: Weights) -> str:
    penalty = (
        f"with a penalty of {weights.penalty:.1f} on the deviance for each edge: that of the BIC "
        "(Schwarz 1978), adapted to the"
    )
    if weights.factors is None:
        return (
            f"Each MAG was weighted by its prior and its maximised likelihood, {penalty} mean "
            "strength of the edges in these data."
        )
    discount, dispersion = weights.constants["discount"], weights.constants["dispersion"]
    dispersed = f" (which allows for overdispersion by {dispersion:.1f})" if dispersion > 1 else ""
    return (
        "We weighed linear structural equation models with correlated errors and with latent "
        "variables of three or more children, called factors, and counted each for the class of "
        "its MAG. Each was weighted by its prior and its maximised likelihood to the power "
        f"{discount:.2g}{dispersed}, {penalty} share of weak edges in these data."
    )


def _on_prior(weights: Weights) -> str:
    directions = "allowed directions" if weights.knowledge else "two directions"
    constants, is_of_mags = weights.constants, weights.factors is None
    return sentences(
        "The prior was built to be uniform on the number of edges and, given that, on the pairs "
        "that they join, except that the odds of one more edge were capped at "
        f"{constants['most_odds_of_an_edge']:g}. An edge was bidirected with prior weight "
        f"{constants['chance_of_bidirected']:g}, and its {directions} shared the rest equally.",
        f"It was then restricted to {'MAGs' if is_of_mags else 'acyclic graphs'}, which makes "
        "graphs with many edges less probable than that, and the more so the denser they are.",
        None
        if is_of_mags
        else "It also counted against strongly correlated errors and against factors that nearly "
        "copy a variable. Its weight on a factor depended on the number of children and on the "
        "share of weak edges in these data. The chains could add or remove a factor only as a "
        "search over such models had, and held at most "
        f"{counted(int(constants['most_factors']), 'factor')}.",
    )


def _on_chains(weights: Weights) -> str:
    constants, error = weights.constants, f"{weights.error:.2f}"
    chains = (
        f"The search also gave the starts of {constants['chains']} Metropolis-Hastings chains "
        f"(Hastings 1970; Madigan and York 1995). We discarded {constants['warm_up']:.0%} of each "
        f"as warm-up, and kept {sum(weights.counts):,} draws in all."
    )
    if weights.diagnostics is None:
        limit = "" if weights.converged else f", above the limit of {TOLERATED_ERROR:g}"
        return (
            f"{chains} The largest Monte Carlo standard error of an edge's probability, from the "
            f"spread among the chains, was {error}{limit}."
        )
    judged = [each for each in weights.diagnostics.values() if each.is_judged]
    return sentences(
        chains,
        f"Over the edges with a probability between {NEARLY_SURE:g} and {1 - NEARLY_SURE:g}, the "
        f"largest split R-hat was {max(each.r_hat for each in judged):.2f} and the least effective "
        f"sample size {min(each.effective_draws for each in judged):.0f} (Vehtari et al. 2021)."
        if judged
        else None,
        None
        if weights.converged
        else f"The chains did not converge by the limits of {MOST_R_HAT:g} and "
        f"{LEAST_EFFECTIVE_DRAWS}.",
        f"The largest Monte Carlo standard error of an edge's probability was {error}.",
    )


def has_overall_estimate(effect: Effect) -> bool:
    """If most classes give no answer, the mixture over the others would only mislead."""
    return bool(effect.sets) and effect.unknown <= 0.5


def _on_regressions(effect: Effect, weights: Weights | None) -> str | None:
    if weights is None or weights.table is None or not effect.sets:
        return None
    return sentences(
        "Continuous variables were adjusted for by their values, their normal scores and the mean "
        "of the exposure that the copula predicts from them."
        if weights.model == "copula" and any(each.given for each in effect.sets)
        else None,
        "Standard errors were robust (HC3)."
        if weights.model == "copula"
        else "Standard errors were robust (HC3) if the outcome was binary, the exposure took "
        "at most ten values, or the residual spread was uneven.",
        "A regression used the rows that were complete in its own variables, or under the Gaussian "
        "model the EM estimate if being complete depended on other variables."
        if weights.moments.shared_rows is not None
        else None,
        "Risks were standardised over the set by logistic regression." if effect.risks else None,
    )


def _on_effect(effect: Effect, knowledge: Knowledge | None) -> str:
    if is_randomized(effect.x, knowledge):
        return (
            f"Since {format_name(effect.x)} was randomised, we estimated its total effect on "
            f"{format_name(effect.y)} by linear regression, with a 95% t interval, adjusting for "
            f"{_names(effect.sets[0].given) or 'nothing'}."
        )
    return sentences(
        f"For the total effect of {format_name(effect.x)} on {format_name(effect.y)}, each class "
        "gave no effect, an adjustment set by the generalised adjustment criterion (Perković et "
        "al. 2018), or no answer.",
        "Each set gave a linear regression in the variables' own units." if effect.sets else None,
        "We report the median and the central 95% interval of the mixture of their t "
        "distributions, over the classes with an answer, with no effect as 0."
        if has_overall_estimate(effect)
        else None,
    )


def methods(found: Findings, effect: Effect | None = None) -> str:
    settings = found.settings
    return sentences(
        _on_data(found),
        on_knowledge(settings.knowledge) if settings.knowledge else None,
        _on_learner(settings),
        _on_steps(settings),
        _on_factors(found.factors) if found.factors and not found.posterior else None,
        _on_resamples(found),
        _on_posterior(found.posterior) if found.posterior else None,
        sentences(
            _on_effect(effect, settings.knowledge),
            _on_regressions(effect, found.posterior),
            on_codings(effect.codings),
        )
        if effect
        else None,
        f"The analysis used pag-equiv {settings.versions['pag-equiv']} with seed {settings.seed}; "
        f"the data's SHA-256 digest begins {settings.digest.partition(':')[2][:12]}.",
    )
