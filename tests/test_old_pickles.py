"""Each type that a release could pickle opens whole, prints and works under today's code."""

import inspect
import pickle
from collections.abc import Mapping
from functools import cache, cached_property
from pathlib import Path

import pytest

import pag_equiv as pe
from pag_equiv.adapters import write_report
from tests import interface, picklable

pytestmark = [
    pytest.mark.filterwarnings("ignore::pag_equiv.Note"),
    pytest.mark.usefixtures("short_chains"),
]
STORED = {
    path.stem.removeprefix("types-"): pickle.loads(path.read_bytes())
    for path in sorted(Path(__file__).parent.glob("data/formats/types-*.pickle"))
}
# These hold no result of a search or of floating-point arithmetic, so they can never change.
EXACT = ["graph", "edge", "witness", "knowledge", "classes"]


@pytest.fixture(params=STORED)
def opened(request):
    return lambda name: pickle.loads(STORED[request.param][name])


@cache
def fresh(name):
    return picklable.MAKERS[name]()


def own_parts(value):
    """Yield the value, and all inside it, whose type is one of this package's."""
    waiting, seen = [value], {}
    while waiting:
        part = waiting.pop()
        if id(part) in seen or inspect.isclass(part) or inspect.isroutine(part):
            continue
        seen[id(part)] = part
        if isinstance(part, Mapping):
            waiting += part.values()
        elif isinstance(part, list | tuple | set | frozenset):
            waiting += part
        if type(part).__module__.startswith("pag_equiv"):
            waiting += getattr(part, "__dict__", {}).values()
            yield part


@pytest.mark.parametrize(("release", "name"), [(r, name) for r in STORED for name in STORED[r]])
def test_it_has_every_attribute_that_a_new_one_has_and_prints(release, name):
    old, new = pickle.loads(STORED[release][name]), fresh(name)
    assert type(old) is type(new)
    made_today = {type(part): getattr(part, "__dict__", {}) for part in own_parts(new)}
    for part in own_parts(old):
        kind = type(part)
        wanted = {*made_today.get(kind, ()), *getattr(kind, "__dataclass_fields__", ())}
        wanted |= {
            attribute
            for attribute in interface.attributes(kind)
            if isinstance(getattr(kind, attribute, None), property | cached_property)
        }
        assert [(kind, attribute) for attribute in wanted if not hasattr(part, attribute)] == []
        assert all([str(part), repr(part), getattr(part, "_repr_html_", part.__repr__)()])
    assert type(pickle.loads(pickle.dumps(old))) is type(new)


@pytest.mark.parametrize("name", EXACT)
def test_it_equals_a_new_one(opened, name):
    assert opened(name) == fresh(name)


def test_each_released_name_is_found_again(opened):
    stored = opened("names")
    assert stored == {name: fresh("names")[name] for name in stored}


def test_results_keep_their_values(opened):
    assert (opened("adjustment").answer, opened("adjustment").nodes) == ("adjust", set())
    stored, now = dict(opened("score")), dict(fresh("score"))
    stored.setdefault("mark_shd", now["mark_shd"])  # it came with 0.4.0
    assert stored == pytest.approx(now, nan_ok=True)
    assert opened("fit").bic == pytest.approx(fresh("fit").bic)
    assert opened("ranking").classes[0].fit.bic == pytest.approx(fresh("fit").bic)
    assert opened("ensemble").edge_frequencies().equals(fresh("ensemble").edge_frequencies())
    assert opened("invalid graph error").problems[0].nodes == opened("diagnosis").problems[0].nodes


def test_what_was_stored_can_be_used(opened):
    truth, data = picklable.TRUTH, picklable.data()
    assert pe.restrict(truth, opened("knowledge")) == pe.restrict(truth, fresh("knowledge"))
    assert hash(opened("knowledge")) == hash(fresh("knowledge"))
    drawn = [model.sample(5, seed=0).to_numpy() for model in (opened("model"), fresh("model"))]
    assert drawn[0] == pytest.approx(drawn[1])
    for old, new in zip(opened("learners"), fresh("learners"), strict=True):
        assert old(data) == new(data)


@pytest.mark.parametrize("name", ["plain evaluation", "full evaluation"])
def test_an_evaluation_makes_its_page(opened, name, tmp_path):
    write_report(opened(name), tmp_path / "page.html")
    assert "data:image/" in (tmp_path / "page.html").read_text("utf-8")


@pytest.mark.parametrize("release", ["0.3.0", "0.4.0"])
def test_a_stored_posterior_answers_a_new_question(release):
    posterior, effect = (pickle.loads(STORED[release][name]) for name in ("posterior", "effect"))
    assert posterior.effect("B", "E").estimate == pytest.approx(effect.estimate)
    assert posterior.effect("E", "D").no_effect == pytest.approx(1)  # D --> E was required
