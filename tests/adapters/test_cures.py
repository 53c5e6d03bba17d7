"""A cure works where it is given: in each function, and in each command.

Every message of the source that names a ``keyword=`` is provoked here. A new one needs a case.
"""

import ast
import inspect
import re
import shlex
import warnings
from contextlib import chdir
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge

import pag_equiv as pe
from pag_equiv import adapters, fitting, pipeline, simulation
from pag_equiv.adapters.cli import cli, main
from pag_equiv.adapters.views.flags import flags_in, with_flags
from pag_equiv.errors import DROP, DROP_INCOMPLETE, MARK_LATENT, for_learner
from pag_equiv.text.probabilities import on_convergence
from tests.adapters.entry_points import CHAIN, TAKERS_OF_DATA
from tests.helpers import G

ROOT = Path(__file__).parents[2]
KEYWORD = re.compile(r"(?:^|(?<= ))([a-z_]+)=")
PUBLIC = {
    name: getattr(module, name)
    for module in (pe, adapters, fitting, pipeline, simulation)
    for name in module.__all__
}
# These name the parts of a DOT file, or a keyword of pandas.
NO_CURES = {"dir", "style", "shape", "arrowtail", "arrowhead", "index_col", "token"}
WITH_VERDICTS = pipeline.evaluate, fitting.rank_classes, fitting.posterior, pe.find_adjustment

ROWS = np.arange(60)
DATA = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 4)), columns=list("ABCD"))
WORDS = np.where(ROWS % 3, "a", "b")
CODES = pd.DataFrame(np.random.default_rng(0).integers(3, size=(60, 4)), columns=list("ABCD"))
UNORDERED = DATA.assign(A=np.array(["red", "green", "blue"])[ROWS % 3])
TABLES = {
    "gaps": DATA.assign(A=DATA.A[3:]),
    "empty": DATA.assign(A=np.nan),
    "constant": DATA.assign(A=1.5),
    "words": DATA.assign(A=WORDS),
    "only categories": CODES.assign(A=WORDS),
    "codes": DATA.assign(A=ROWS % 4),
    "labels": DATA.assign(A=[f"case {row}" for row in ROWS]),
    "dates": DATA.assign(A=pd.date_range("2024", periods=60)),
    "total": DATA.assign(A=DATA.B + DATA.C),
    "rounded total": DATA.assign(A=(DATA.B + DATA.C).round(2)),
    "numbers as text": DATA.assign(A=DATA.A.astype(str)),
    "code for missing": DATA.assign(A=DATA.A.where(ROWS > 5, -99)),
    "few rows": DATA.assign(A=DATA.B + DATA.A / 99, C=DATA.B + DATA.C / 99)[:4],
}
FILES = {
    "data.csv": DATA.to_csv(index=False),
    "days.csv": "a,b\n2024-05-01,1\n2024-05-02,2",
    "times.csv": "a,b\n10:30:00,1\n11:45:10,2",
    "triangle.txt": "1\n.5 1",
    "commas.txt": "a;b\n1,000\n1,500;3,000",
    "holes.csv": "a,b\n1,\n,2",
    "thousands.csv": "a;b\n1,234;2\n2,345;3",
    "stray.csv": "a,b\n1.5,2\ngone,3\n2.5,1\n7.5,1",
    "beside.csv": "a,b\n1,2\nno,3\nno,1\n2,7",
    "doubt.csv": "0,1,2\n1,0,2\n2,2,1",
    "alike.csv": "yes,no\nno,yes\nyes,no",
    "levels.csv": "a,b\n2,2\n0,1\n1,0\n1,1\n0,0",
    "years.csv": "7,3\n" + "0.5,1.5\n0.25,3.5\n" * 4,
    "western.csv": "größe,b\n1,2".encode("cp1252"),
    "eastern.csv": "возраст,b\n1,2".encode("cp1251"),
    "chain.edges": "A --> B\nB --> C\nC --> D",
    "open.edges": "A o-o B\nB o-o C",
    "illegal.edges": "A o-> B\nB o-o C",
    "lines.edges": "A --> B\nB --- C",
    "hard.edges": "A o-> B\nB o-o C\nC o-> D\nD o-o B\nC <-> E\nE o-o D",
    "mag.dagitty": "mag { A -> B }",
    "both.dot": "digraph { a -> b; b -> a }",
    "marked.edges": "A --> B\nB --> A",
    "both.csv": "0,1\n1,0",
    "marks.csv": "0,2\n3,0",
    "numbered.csv": ",X1,X2\nX1,0,1\nX2,0,0",
    "named.csv": ",a,b\na,0,1\nb,0,0",
    "blanks.csv": ",1,2\n1,,1\n2,0,",
    "knowledge.txt": "/knowledge\naddtemporal\n1 A*\n2 B",
}
DOUBTFUL_TABLES = [
    *("days", "times", "thousands", "stray", "beside", "doubt", "alike", "levels", "years"),
    *("western", "eastern"),
]


def case(function, *arguments, **options):
    return function, partial(function, *arguments, **options)


def learning(data, **options):
    """The learner's keywords are not those of the functions that run it."""
    learner = partial(adapters.run_fci, **options)
    yield case(learner, data)
    yield case(pipeline.evaluate, data, learner)
    yield case(pipeline.bootstrap, data, learner, 1, seed=0)
    yield case(fitting.check_independences, CHAIN, data, **options)


def on_tables():
    for function, call in TAKERS_OF_DATA.values():
        for table in TABLES.values():
            yield function, partial(call, table)
    impossible = [[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]]
    yield case(fitting.Covariance, pd.DataFrame(impossible, list("ABC"), list("ABC")), 50)
    yield case(adapters.run_fci, DATA.corr())
    yield case(adapters.run_fci, fitting.Covariance(DATA.corr(), 60), test="gcm")
    yield from learning(UNORDERED, test="copula")
    yield case(fitting.fit, CHAIN, UNORDERED, model="copula")
    yield case(fitting.fit, CHAIN, TABLES["codes"], model="auto")
    yield case(fitting.fit, CHAIN, DATA.assign(A=(DATA.B > 0) * 1), model="copula")
    yield case(fitting.possible_effects, G("A o-o B o-o C o-o D"), DATA, "B", "D", limit=1)
    # Chains that disagree need a large table, and minutes.
    unsettled = SimpleNamespace(error=0.2, converged=False, effort=1)
    yield fitting.posterior, partial(on_convergence, unsettled)
    yield case(pipeline.evaluate, DATA, adapters.run_fci, effort=2)
    yield from learning(DATA, test="chisq")
    yield from learning(CODES.assign(A=ROWS), test="chisq")
    yield from learning(TABLES["few rows"], alpha=0.99)
    yield case(pipeline.evaluate, TABLES["gaps"], adapters.run_ges)


def on_files():
    read, graph = partial(case, adapters.read_data), partial(case, adapters.read_graph)
    for name in DOUBTFUL_TABLES:
        yield read(f"{name}.csv")
    yield case(adapters.read_covariance, "triangle.txt")
    yield case(adapters.read_covariance, "commas.txt", rows=50)
    yield read("words.table.csv", ordered={"A": ["a", "c"]})
    yield read("holes.csv", drop_incomplete=True)
    yield read("data.csv", drop=list("ABCD"))
    yield read("array.npy", encoding="utf-8", sheet="one", decimal=".", header=0)
    yield read("sheets.xlsx")
    yield read("table.dta", header=0)
    for name in "both.dot", "both.csv", "marks.csv", "blanks.csv", "mag.dagitty":
        yield graph(name)
    yield graph("knowledge.txt")
    yield graph("marked.edges", symmetric="undirected")
    yield graph("marks.csv", symmetric="undirected")
    yield graph("marks.csv", symmetric="undirected", convention="pcalg-pag")
    yield graph("both.csv", convention="pcalg-cpdag", symmetric="undirected")
    yield graph("numbered.csv", names=["a", "b"])
    yield graph("named.csv", names=["c", "d"])
    yield graph("both.dot", format="json")
    yield case(adapters.read_knowledge, "knowledge.txt")
    yield case(adapters.write_graph, CHAIN, "graph.unknown")


def on_graphs():
    yield case(adapters.to_numpy, G("A --- B", kind="cpdag"), "pcalg-pag")
    yield case(adapters.to_numpy, G("A o-o B"), "adjacency")
    yield case(adapters.from_networkx, nx.DiGraph(["ab", "ba"]))
    yield case(adapters.from_networkx, adapters.to_networkx(CHAIN), symmetric="undirected")
    yield case(adapters.from_causallearn, adapters.to_causallearn(CHAIN), names=list("BCDE"))
    yield case(adapters.from_causallearn, (adapters.to_causallearn(CHAIN), "ABCD"))
    yield case(adapters.from_tigramite, [["", "o-o", "-->"], ["o-o", "", ""], ["<--", "", ""]])
    patterns = BackgroundKnowledge().add_forbidden_by_pattern("A", "B")
    yield case(adapters.knowledge_from_causallearn, patterns)
    yield case(adapters.draw_graph, CHAIN, around=[])
    yield case(adapters.draw_graph, pe.MixedGraph(nodes=range(301)))
    yield case(pe.count_mags, G("A o-o B o-o C"), limit=1)
    yield case(pe.count_mags, G("A --- B --- C --- D --- A"))
    yield case(pe.parametrizing_sets, CHAIN, limit=1)
    yield case(pe.diagnose, G(FILES["hard.edges"], kind="restricted"), limit=0)
    for graph in G("A --> B --> C", kind="pag"), G("A --> B --- C"), G("A o-> B o-o C"):
        yield case(pe.markov_equivalent, graph, graph)
    yield case(pe.deduplicate, [CHAIN, G("A --> B")])
    yield case(pe.score, G("A o-o B"), CHAIN)
    yield case(pe.score, G("X1 o-o X2"), G("X1 --> X2 --> X3"))
    yield case(pe.find_adjustment, CHAIN, "A", "B")
    yield case(pe.find_adjustment, G("A o-o B"), "A", "B", as_drawn="mag")
    yield case(pe.acyclify, G("A o-o B"))
    yield case(pe.find_adjustment, G("A o-o B"), "A", "B", as_drawn=True)
    yield case(pe.find_adjustment, G("A --- B"), "A", "B", as_drawn=True)


def on_runs():
    uneven = DATA.assign(A=ROWS < 8, B=DATA.B * (1 + 9 * (ROWS < 8)))
    yield case(fitting.estimate_effect, uneven, "A", "B")
    grouped = DATA.assign(A=ROWS // 3, B=DATA.B + 9 * np.repeat(DATA.C[:20].to_numpy(), 3))
    yield case(fitting.estimate_effect, grouped, "C", "B", "A")
    study = partial(case, adapters.run_study, samples=30, repeats=1, seed=0)
    yield study(adapters.run_fci)
    [name] = adapters.export_study("cases", truth=CHAIN, samples=30, repeats=1, seed=0)["case"]
    Path("saved").mkdir()
    Path(f"saved/{name}.txt").write_text("A <-> B <-> C; D")
    yield study(adapters.saved_graphs("saved"), truth=CHAIN)
    yield study({"fci": adapters.run_fci}, nodes=3, name="mine")
    yield study({"ges": adapters.run_ges, "boss": adapters.run_boss}, nodes=3)
    yield study(adapters.run_fci, truth=G("A o-o B"))
    yield study(adapters.run_fci, data=DATA)
    yield study(adapters.run_fci, nodes=3, grid={"size": [1]})
    yield study(adapters.run_fci, nodes=3, simulate=print)
    yield study(adapters.run_fci, truth=CHAIN, data=UNORDERED, standardize=True)
    yield case(simulation.random_dag, 3, 3, seed=0, children="any", parents=1)
    rows = pd.DataFrame({"repeat": [1], "status": "valid"})
    yield case(simulation.summarize_study, rows, ["separation_distance"])
    yield case(simulation.simulate_data, CHAIN, 9, seed=0, categories=2, standardize=True)
    yield case(pipeline.evaluate, DATA, adapters.run_fci, store="run")
    yield case(pipeline.evaluate, DATA, lambda _: CHAIN, store=adapters.EvaluationFolder("run"))
    yield case(pipeline.evaluate, DATA, lambda _: G("A o-> B o-o C; D"))
    yield case(pipeline.evaluate, DATA, adapters.run_fci, bootstrap=2)
    counting = partial(adapters.run_fci, test="chisq")
    yield case(pipeline.bootstrap, CODES, counting, 1, seed=0)
    for scheme in "bootstrap", "subsample":
        store = adapters.EvaluationFolder("counted")
        yield case(pipeline.evaluate, CODES, counting, bootstrap=2, resampling=scheme, store=store)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cures")
    for name, text in FILES.items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    for name, table in TABLES.items():
        table.to_csv(folder / f"{name}.table.csv", index=False)
    DATA.to_stata(folder / "table.dta")
    np.save(folder / "array.npy", DATA)
    with pd.ExcelWriter(folder / "sheets.xlsx") as book:
        for name in "one", "two":
            DATA.to_excel(book, sheet_name=name)
    return folder


@pytest.fixture(scope="module")
def said(folder):
    """Each error, note and verdict, with the function that gave it."""
    found = []
    with chdir(folder):
        cases = [*on_tables(), *on_files(), *on_graphs(), *on_runs()]
    for function, call in cases:
        with chdir(folder), warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always")
            try:
                result = call()
                texts = [str(result)] if function in WITH_VERDICTS else []
            except (pe.PagEquivError, TypeError) as error:
                texts = [str(error)]
        found += [(function, text) for text in texts + [str(note.message) for note in notes]]
    return found


def cures_in_source():
    """Yield each piece of a sentence that names a keyword."""
    for path in [*ROOT.glob("pag_equiv/**/*.py"), *ROOT.glob("adapters/**/*.py")]:
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        calls = [node for node in nodes if isinstance(node, ast.Call) and node.args]
        patterns = {call.args[0] for call in calls if ast.unparse(call.func).startswith("re.")}
        unsaid = docstrings | patterns
        # The commands speak in flags already, and flags.py is their dictionary.
        if path.parent.name == "cli" or path.name == "flags.py":
            continue
        for node in nodes:
            text = node.value if isinstance(node, ast.Constant) and node not in unsaid else None
            is_sentence = (
                isinstance(text, str) and re.search("[a-z] [a-z]", text) and "<" not in text
            )
            if is_sentence and set(KEYWORD.findall(text)) - NO_CURES:
                yield text


def keywords_of(function):
    function = adapters.read_graphs if function is adapters.read_graph else function
    return set(inspect.signature(function).parameters)


def test_each_cure_in_the_source_is_provoked(said):
    everything = "\n".join(text for _, text in said)
    cures = set(cures_in_source())
    assert len(cures) > 40
    assert {cure for cure in cures if cure not in everything} == set()


def test_a_function_has_each_keyword_that_it_advises_or_says_whose_it_is(said):
    faults = set()
    for function, text in said:
        named = [PUBLIC[name] for name in re.findall(r"\w+_\w+|\w+(?=\()", text) if name in PUBLIC]
        known = NO_CURES.union(*map(keywords_of, [function, *named]))
        known |= {name for name in keywords_of(adapters.run_fci) if for_learner(name) in text}
        known |= {"test"} if "Use PC or FCI with test=" in text else set()
        faults |= {(str(function), text) for name in KEYWORD.findall(text) if name not in known}
    assert faults == set()


@pytest.mark.parametrize("name", TAKERS_OF_DATA)
def test_the_cure_for_gaps_works_as_written(name):
    _, call = TAKERS_OF_DATA[name]
    with pytest.raises(pe.PagEquivError, match=r"dropna|drop_incomplete=True") as raised:
        call(TABLES["gaps"])
    if DROP_INCOMPLETE in str(raised.value):
        call(eval(DROP_INCOMPLETE, {"data": TABLES["gaps"]}))
    else:
        call(TABLES["gaps"], drop_incomplete=True)


@pytest.mark.parametrize("name", sorted(TAKERS_OF_DATA.keys() - {"estimate_effect"}))
def test_the_cure_for_a_constant_works_as_written(name):
    function, call = TAKERS_OF_DATA[name]
    with pytest.raises(pe.PagEquivError, match=re.escape(DROP)) as raised:
        call(TABLES["constant"])
    rest = eval(DROP.replace("...", "'A'"), {"data": TABLES["constant"]})
    if MARK_LATENT in str(raised.value):
        graph = CHAIN.with_latent("A")
        function([graph] if function is fitting.rank_classes else graph, rest)
    else:
        call(rest)


def test_each_cure_has_a_flag_unless_only_python_can_meet_it():
    only_in_python = {"store", "name", "options", "max_size", "undirected"}
    flags = {flag for c in cli.commands.values() for option in c.params for flag in option.opts}
    for cure in cures_in_source():
        typed = with_flags(f" {cure}")
        assert set(flags_in(typed)) <= flags
        assert set(KEYWORD.findall(typed)) <= only_in_python | NO_CURES, typed


def commands():
    for name in TABLES:
        table = shlex.quote(f"{name}.table.csv")
        yield f"evaluate {table}"
        yield f"fit chain.edges {table}"
        yield f"refine chain.edges {table} --budget 5"
        yield f"adjust chain.edges C D --as-drawn --given A,B --data {table}"
    for name in DOUBTFUL_TABLES:
        yield f"evaluate {name}.csv"
    graphs = ["illegal.edges", "lines.edges", "marked.edges", "both.dot", "both.csv", "blanks.csv"]
    graphs += ["knowledge.txt"]
    for graph in graphs:
        yield from (f"{command} {graph}" for command in ("check", "repair", "convert", "dedupe"))
        yield from (f"{command} {graph} {graph}" for command in ("equivalent", "score"))
        yield from (f"{command} {graph} data.csv" for command in ("fit", "refine"))
        yield f"adjust {graph} A B"
        yield f"evaluate data.csv --truth {graph}"
        yield f"study --truth {graph} --samples 30 --repeats 1"
    yield "draw both.csv -o both.svg"
    yield "check hard.edges --kind restricted --limit 0"
    yield "adjust chain.edges A B"
    yield "adjust mag.dagitty A B --as-drawn"
    yield "adjust open.edges A B --as-drawn"
    yield "adjust chain.edges A B --latent A"
    yield "convert chain.edges -o graph.unknown"
    yield "study --nodes 3 --samples 60 --repeats 1 --test chisq"
    yield "study --nodes 4 --samples 4 --repeats 1 --alpha 0.99"
    yield "demo --test chisq"


def test_a_command_has_each_flag_that_it_advises_or_says_whose_it_is(folder, capsys):
    faults, advised = set(), set()
    for line in commands():
        with chdir(folder):
            main(words := shlex.split(line))
        text = "".join(capsys.readouterr())
        own = {flag for option in cli.commands[words[0]].params for flag in option.opts}
        advised |= set(flags_in(text))
        lacking = [f for f in flags_in(text) if f not in own and f"has no {f}: it" not in text]
        if (
            lacking
            or KEYWORD.search(text)
            or re.search(r"\w\((\)|columns=|')|Traceback|--help", text)
        ):
            faults.add((line, text))
    assert faults == set()
    assert {"--drop", "--drop-incomplete", "--test", "--header", "--na-values", "--limit"} < advised


def test_the_advised_flag_for_a_code_is_given_once_and_works(folder, capsys):
    command = ["evaluate", str(folder / "code for missing.table.csv"), "--test", "mv_fisherz"]
    main(command)
    [cure] = re.findall(r"pass (--na-values \S+)\.", capsys.readouterr().err)
    assert main([*command, *cure.split()]) == 0
    assert "-99" not in capsys.readouterr().err


def test_a_flag_that_the_command_lacks_is_placed(folder, capsys):
    assert main(["dedupe", str(folder / "knowledge.txt")]) == 2
    assert re.search("has no --knowledge: it belongs to .*'check'", capsys.readouterr().err)
    assert main(["equivalent", *[str(folder / "knowledge.txt")] * 2]) == 2
    assert capsys.readouterr().err.count("has no --knowledge") == 1


def test_an_evaluation_keeps_the_note_on_a_code_whatever_the_learner():
    with pytest.warns(pe.Note):
        result = pipeline.evaluate(TABLES["code for missing"], lambda _: CHAIN)
    assert sum("-99 looks like a code" in note for note in result.notes) == 1
