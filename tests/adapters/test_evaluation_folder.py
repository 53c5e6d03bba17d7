import json
import os
import shutil
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.adapters import EvaluationFolder, FileNote, read_evaluation, read_graphs
from pag_equiv.adapters.views.data_records import evaluation_record
from pag_equiv.pipeline import evaluate
from pag_equiv.pipeline.resampling import resample
from tests.helpers import correlated
from tests.pipeline.cases import DATA, TRUTH

ROOT = Path(__file__).parents[2]


def saved(folder, learner=correlated, data=DATA, **options):
    options = {"bootstrap": 6, "truth": TRUTH, "name": "test"} | options
    return evaluate(data, learner, store=EvaluationFolder(folder), **options)


def counting(calls, stall_at=None):
    def learner(data, level=0.3):
        calls.append(1)
        time.sleep(120 * (len(calls) == stall_at))
        return correlated(data, level)

    return learner


def files_in(folder):
    return {path.name: path.read_bytes() for path in Path(folder).glob("[!.]*")}


def as_json(result):
    return json.dumps(evaluation_record(result))


def test_after_a_kill_only_what_is_missing_runs_and_the_result_is_the_same(tmp_path):
    folder, calls = tmp_path / "run", []
    lines = folder / "resamples.jsonl"
    code = (
        "import sys; from tests.adapters.test_evaluation_folder import *\n"
        "saved(sys.argv[1], counting([], stall_at=5))"
    )
    with subprocess.Popen([sys.executable, "-c", code, folder], cwd=ROOT) as process:
        try:
            while process.poll() is None and not (
                lines.exists() and lines.read_text().count("\n") == 3
            ):
                time.sleep(0.05)
            with pytest.raises(pe.PagEquivError, match="Another evaluation is writing"):
                saved(folder)
        finally:
            process.kill()
    assert "Only 3 of the 6 resamples have run" in str(read_evaluation(folder))
    resumed = saved(folder, counting(calls))
    assert len(calls) == 3
    assert as_json(resumed) == as_json(saved(tmp_path / "unbroken", jobs=2))
    assert as_json(resumed) == as_json(read_evaluation(folder))
    assert files_in(folder) == files_in(tmp_path / "unbroken")


@pytest.mark.parametrize("lost", [2, 40, 150])
def test_a_torn_line_is_run_again(tmp_path, lost):
    saved(tmp_path)
    whole, calls = files_in(tmp_path), []
    (tmp_path / "resamples.jsonl").write_bytes(whole["resamples.jsonl"][:-lost])
    with pytest.warns(FileNote, match="cut short"):
        saved(tmp_path, counting(calls))
    assert (len(calls), files_in(tmp_path)) == (1, whole)


def test_more_resamples_extend_it_and_fewer_leave_it(tmp_path):
    calls = []
    sizes = [saved(tmp_path, counting(calls), bootstrap=n).ensemble.size for n in (2, 6, 4)]
    assert (sizes, len(calls)) == ([2, 6, 4], 7)
    assert as_json(read_evaluation(tmp_path)) == as_json(saved(tmp_path / "unbroken"))


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"seed": 2}, "seed 0, not 2"),
        ({"learner": partial(correlated, level=0.5)}, "level 0.3, not 0.5"),
        ({"name": "other"}, "learner 'test', not 'other'"),
        ({"data": DATA[1:]}, "rows 60, not 59"),
        ({"data": DATA + 1e-9}, "data digest"),
    ],
)
def test_other_settings_are_refused_by_name_and_nothing_changes(tmp_path, change, named):
    saved(tmp_path)
    before = files_in(tmp_path)
    with pytest.raises(pe.PagEquivError, match=named):
        saved(tmp_path, **change)
    assert files_in(tmp_path) == before


def test_an_argument_that_a_learner_gains_matters_only_if_it_is_set(tmp_path):
    def later(data, level=0.3, depth=2):
        return correlated(data, level)

    saved(tmp_path)
    with pytest.raises(pe.PagEquivError, match="depth 2, not 3"):
        saved(tmp_path, partial(later, depth=3))
    assert saved(tmp_path, later).ensemble.size == 6


def test_a_run_that_failed_on_all_rows_does_not_claim_the_folder(tmp_path):
    with pytest.raises(TypeError):
        saved(tmp_path, partial(correlated, level="high"))
    assert saved(tmp_path).ensemble.size == 6


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("settings.json", '{"editor": "mine"}', "not an evaluation's settings"),
        ("settings.json", "[1", "damaged"),
        ("settings.json", '{"format": "pag-equiv-evaluation", "version": 99}', "upgrade"),
        ("learned.json", "mine", "no settings.json"),
    ],
)
def test_other_files_are_not_written_over(tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    with pytest.raises(pe.PagEquivError, match=message):
        saved(tmp_path)
    assert files_in(tmp_path) == {name: content.encode()}


def test_resamples_of_another_evaluation_are_refused(tmp_path):
    saved(tmp_path / "one")
    saved(tmp_path / "other", seed=1)
    shutil.copy(tmp_path / "other/resamples.jsonl", tmp_path / "one")
    with pytest.raises(pe.PagEquivError, match="Resample 1 belongs to another evaluation"):
        saved(tmp_path / "one")


def test_a_learner_without_a_name_cannot_be_resumed(tmp_path):
    with pytest.raises(pe.PagEquivError, match="name="):
        saved(tmp_path, lambda data: correlated(data), name=None)


def test_its_files_are_ordinary_graph_files(tmp_path):
    result = saved(tmp_path)
    assert read_graphs(tmp_path / "learned.json") == [result.learned]
    assert pe.deduplicate(read_graphs(tmp_path / "resamples.jsonl")) == result.ensemble.classes


def test_columns_named_by_numbers_are_not_those_named_by_text(tmp_path):
    saved(tmp_path, data=DATA.set_axis(range(4), axis=1), truth=None)
    with pytest.raises(pe.PagEquivError, match="other settings: columns"):
        saved(tmp_path, data=DATA.set_axis(list("0123"), axis=1), truth=None, bootstrap=8)


def test_a_run_without_the_truth_leaves_it_in_the_folder(tmp_path):
    saved(tmp_path)
    assert saved(tmp_path, truth=None).score is None
    assert read_evaluation(tmp_path).truth == TRUTH


def test_an_unfinished_extension_has_no_best_graph_yet(tmp_path):
    def interrupted(data, level=0.3):
        raise KeyboardInterrupt

    saved(tmp_path)
    with pytest.raises(KeyboardInterrupt):
        saved(tmp_path, interrupted, bootstrap=9)
    assert "best.json" not in files_in(tmp_path)


def test_a_failure_of_the_machine_costs_one_resample_until_the_next_run(tmp_path):
    rows = [resample(DATA, 0, number) for number in range(3)]

    def unlucky(data):
        if data.equals(rows[0]):
            raise MemoryError
        if data.equals(rows[1]):
            os._exit(1)
        if data.equals(rows[2]):
            raise ValueError("its own fault")
        return correlated(data)

    assert len(saved(tmp_path, unlucky, jobs=2).failures) == 3
    calls = []
    assert len(saved(tmp_path, counting(calls)).failures) == 1
    assert (len(calls), len(read_evaluation(tmp_path).resamples)) == (2, 5)


def test_a_read_only_file_is_found_before_the_learner_runs(tmp_path):
    saved(tmp_path)
    (tmp_path / "best.json").chmod(0o444)
    calls = []
    with pytest.raises(pe.PagEquivError, match=r"best\.json: It is read-only"):
        saved(tmp_path, counting(calls), bootstrap=7)
    assert not calls


def test_a_folder_keeps_what_was_randomised(tmp_path):
    knowledge = pe.Knowledge(randomized=[DATA.columns[0]])
    saved(tmp_path, knowledge=knowledge)
    assert read_evaluation(tmp_path).settings.knowledge == knowledge


def test_another_order_of_categories_is_another_evaluation(tmp_path):
    words = pd.Categorical(["low", "mid", "high"] * (len(DATA) // 3), ["low", "mid", "high"], True)

    def run(column):
        table, folder = DATA.iloc[: len(column)].assign(level=column), EvaluationFolder(tmp_path)
        evaluate(table, lambda data: pe.MixedGraph(nodes=data.columns), store=folder, name="none")

    run(words)
    run(words)
    with pytest.raises(pe.PagEquivError, match="order of categories"):
        run(words.reorder_categories(["mid", "low", "high"]))
