"""`run_fci` beside a plain call of causal-learn's, and the whole job beside Tetrad's FCI too.

Times are processor time over all threads, Java's included: what one core would take.
"""

import contextlib
import io
import tempfile
import time
import tracemalloc
from functools import partial

from causallearn.search.ConstraintBased.FCI import fci

import pag_equiv as pe
from pag_equiv.adapters import from_causallearn, run_fci
from pag_equiv.adapters.causal_learn import stages
from pag_equiv.adapters.causal_learn.running import SearchTests
from pag_equiv.adapters.causal_learn.working_graph import StableName
from pag_equiv.data.independence.named import p_values_on
from pag_equiv.data.prepared import Prepared
from pag_equiv.simulation import bootstrap, random_dag, simulate_data

from .measuring import duration, times
from .peers import load_tetrad_searches

ALPHA = 0.01  # as in `load_tetrad_searches`


def tables(nodes, count):
    truths = (random_dag(nodes, 3 * nodes // 2, latents=nodes // 5, seed=s) for s in range(count))
    return [simulate_data(truth, 1000, seed=seed) for seed, truth in enumerate(truths)]


def plain(data, names=str, test="fisherz", alpha=0.05):
    with contextlib.redirect_stdout(io.StringIO()):
        columns = list(map(names, data.columns))
        found = fci(data.to_numpy(), test, alpha, node_names=columns, show_progress=False)
    return from_causallearn(found)


def spent(work, *arguments, **options):
    started = time.process_time()
    result = work(*arguments, **options)
    return time.process_time() - started, result


def single_runs(name, inputs, test):
    theirs = ours = same = 0
    for data in inputs:
        seconds, expected = spent(plain, data, test=test)
        theirs += seconds
        seconds, found = spent(run_fci, data, test=test)
        ours += seconds
        # A plain call follows the hash seed, so a difference is checked with the hashes pinned.
        same += found == expected or found == plain(data, StableName, test)
    each = (duration(total / len(inputs)) for total in (theirs, ours))
    return name, *each, times(theirs / ours), f"{same} of {len(inputs)} graphs the same"


def whole_job(data, learner):
    return spent(lambda: pe.deduplicate(bootstrap(data, learner, 100, seed=1)))


def whole_jobs(data, tetrad_wheel):
    name = "100 resamples of 20 nodes to classes, beside"
    ours, classes = whole_job(data, partial(run_fci, alpha=ALPHA))

    def beside(peer, learner):
        theirs, others = whole_job(data, learner)
        counts = f"{len(others)} classes, and {len(classes)} of ours"
        return f"{name} {peer}", duration(theirs), duration(ours), times(theirs / ours), counts

    # Its classes may differ from ours, for its R10 follows the hash seed.
    yield beside("a plain loop", partial(plain, alpha=ALPHA))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        try:
            tetrad = load_tetrad_searches(tetrad_wheel, folder)["Fci"]
        except ImportError as error:
            yield f"{name} Tetrad", "", "", "", f"not run: {error}"
        else:
            yield beside("Tetrad, Java cold", tetrad)
            yield beside("Tetrad, Java warm", tetrad)


def shares(inputs):
    """Say where the time of `run_fci` goes."""
    tests = first = second = total = 0
    for data in inputs:
        total += spent(run_fci, data)[0]
        table, p_value = p_values_on(Prepared(data), "fisherz")
        seconds, search = spent(stages.adjacency_search, table, p_value, 0.05, -1)
        first += seconds
        stages.orient_colliders(search)
        second += spent(stages.remove_by_possible_d_sep, search)[0]
        questions = questions_of(table, p_value)
        tests += spent(list, (p_value(*question) for question in questions))[0]
    return (
        f"adjacency search {first / total:.0%}, Possible-D-Sep {second / total:.0%}, rules and "
        f"checks the rest; the tests within these are {tests / total:.0%}"
    )


def questions_of(table, p_value):
    questions = []
    stages.marks_of_fci(
        table, SearchTests(lambda *q: questions.append(q) or p_value(*q), 0.05), None
    )
    return questions


def memory(data):
    """Return the peak of traced memory over the first, second and third 20 resamples."""
    tracemalloc.start()
    peaks = []
    for seed in range(3):
        tracemalloc.reset_peak()
        bootstrap(data, run_fci, 20, seed=seed)
        peaks.append(f"{tracemalloc.get_traced_memory()[1] / 1e6:.2f}")
    tracemalloc.stop()
    return f"{', '.join(peaks)} MB"


def rows(tetrad_wheel=None):
    yield "FCI on 1,000 rows", "Theirs", "Ours", "Ratio", "Found"
    run_fci(tables(10, 1)[0])  # the first call imports
    for nodes, count in (10, 20), (20, 10), (40, 5):
        yield single_runs(f"Fisher z, {nodes} nodes", tables(nodes, count), "fisherz")
    for nodes, count in (10, 10), (20, 5):
        thirds = [(data.rank(pct=True) * 2.999) // 1 for data in tables(nodes, count)]
        yield single_runs(f"chisq, {nodes} nodes of 3 categories", thirds, "chisq")
    yield from whole_jobs(tables(20, 1)[0], tetrad_wheel)
    yield "Where the time goes, 20 nodes", "", "", "", shares(tables(20, 10))
    yield "Peak memory in each 20 resamples, 10 nodes", "", "", "", memory(tables(10, 1)[0])
