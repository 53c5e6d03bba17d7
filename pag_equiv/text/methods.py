"""A paragraph for a methods section, made from an evaluation's settings."""

from ..data.independence import record_of
from ..knowledge.statements import Knowledge
from ..pipeline.findings import MEDIAN, Findings
from ..pipeline.resampling import SUBSAMPLE
from ..pipeline.settings import Settings
from .evaluations import on_dropped_rows, options_text
from .formatting import counted, sentences


def _learner(settings: Settings) -> str:
    if not settings.is_fci:
        return settings.learner + f" ({options_text(settings.arguments)})" * bool(
            settings.arguments
        )
    test, depth, pds_depth = settings["test"], settings["depth"], settings.get("pds_depth", -1)
    if pds_depth < 0:
        second_stage = ""
    elif pds_depth == 0:
        second_stage = ", without the Possible-D-Sep stage,"
    else:
        second_stage = f", with Possible-D-Sep bounded at depth {pds_depth},"
    described = record.description if (record := record_of(test)) else f"the test {test}"
    return (
        f"FCI (causal-learn {settings.versions['causal-learn']}) with {described} at "
        f"alpha {settings['alpha']} and {'no limit on depth' if depth < 0 else f'depth {depth}'}"
        f"{second_stage}"
    )


def _known(knowledge: Knowledge) -> str:
    groups = (
        (knowledge.tiers, "tier"),
        (knowledge.forbidden, "forbidden edge"),
        (knowledge.required, "required edge"),
        (knowledge.randomized, "randomised variable"),
    )
    parts = " and ".join(counted(len(group), noun) for group, noun in groups if group)
    return f"Background knowledge gave {parts or 'nothing'}."


def methods(found: Findings) -> str:
    settings, choice, knowledge = found.settings, found.choice, found.settings.knowledge
    tried = options_text({name: ", ".join(map(str, v)) for name, v in settings.options.items()})
    runs = len(found.resamples) + len(found.failures)
    failed = f", of which {len(found.failures):,} failed" * bool(found.failures)
    if settings.resampling == SUBSAMPLE:
        resamples = f"{counted(runs, 'subsample')} of half the rows, drawn without replacement"
    else:
        resamples = counted(runs, "bootstrap resample")
    if choice and choice.by_bic:
        chosen = (
            "We compared the graph from all rows with the resamples' median (the legal PAG of "
            "least total SHD that a search found), and report the one with the lower linear "
            "Gaussian BIC."
        )
    elif choice and choice.origin == MEDIAN:
        chosen = "We report their median: the legal PAG of least total SHD that a search found."
    else:
        chosen = "We report the graph from all rows." if choice and runs else ""
    return sentences(
        f"We ran {_learner(settings)} on {settings.used_rows:,} rows of {len(settings.columns)} "
        "variables.",
        on_dropped_rows(found),
        f"That setting ranked first among {tried}." * bool(tried),
        _known(knowledge) if knowledge else None,
        "Illegal output was replaced by the nearest legal PAG that a search found."
        * settings.repair,
        "Each graph was refined by a search on its penalised linear Gaussian likelihood."
        * settings.refine,
        f"This was repeated on {resamples}{failed}." if runs else None,
        chosen,
        f"The analysis used pag-equiv {settings.versions['pag-equiv']} with seed {settings.seed}; "
        f"the data's SHA-256 digest begins {settings.digest.partition(':')[2][:12]}.",
    )
