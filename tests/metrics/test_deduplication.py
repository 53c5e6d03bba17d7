import gc
import random
from collections import defaultdict

import pytest

import pag_equiv as pe
from tests.helpers import G, discriminating_path, random_graph, with_one_edge_changed
from tests.reference.definitions import independences


def test_classes_come_largest_first_with_ties_by_first_appearance():
    texts = [
        "A; B; C",
        "A --> B <-- C",
        "A --> B --> C",
        "A o-o B o-o C",
        "A <-> B <-> C",
        "A --> B; C",
    ]
    groups = pe.deduplicate(G(text) for text in texts)
    assert [group.indices for group in groups] == [(1, 4), (2, 3), (0,), (5,)]
    assert (groups[0].count, groups[0].frequency) == (2, 1 / 3)
    assert groups[0].pag == G("A o-> B <-o C")


def test_an_incomplete_pag_joins_its_class():
    [group] = pe.deduplicate([G("B o-o A o-o C o-> D <-o B"), G("B <-- A --> C --> D <-- B")])
    assert (group.valid, group.pag) == (True, G("B o-o A o-o C --> D <-- B"))


def test_invalid_graphs_join_only_identical_ones():
    groups = pe.deduplicate(map(G, ["A o-> B", "B o-> A", "B <-o A", "A o-o B"]))
    assert [(g.indices, g.valid) for g in groups] == [((0, 2), False), ((1,), False), ((3,), True)]
    assert groups[0].problems == pe.diagnose(G("A o-> B")).problems


def test_no_graphs_give_no_classes():
    assert pe.deduplicate([]) == []


def test_one_graph_is_held_for_each_class():
    def held():
        return sum(
            isinstance(o, pe.MixedGraph) and "only here" in o.nodes for o in gc.get_objects()
        )

    def stream():
        yield from (G(f"only here {token} B") for token in ["-->", "<->", "<--"] * 50)
        assert held() <= 2

    assert pe.deduplicate(stream())[0].count == 150


def test_other_nodes_are_listed_with_the_graph():
    with pytest.raises(pe.PagEquivError, match="graph at index 2 has 'C'"):
        pe.deduplicate(map(G, ["A --> B", "A; B", "A --> C"]))


def test_one_graph_is_not_an_iterable():
    with pytest.raises(TypeError, match="in a list"):
        pe.deduplicate(G("A --> B"))


def test_names_stay_text_in_a_notebook():
    page = pe.deduplicate([pe.MixedGraph([("<b>", "-->", "B")])])._repr_html_()
    assert "&lt;b&gt;" in page
    assert "<b>" not in page


def test_classes_that_share_a_skeleton_or_their_colliders_are_told_apart():
    rng = random.Random(0)
    for mag in discriminating_path(2, "-->"), pe.to_mag(random_graph(rng, 6, 9)):
        graphs = [with_one_edge_changed(with_one_edge_changed(mag, rng), rng) for _ in range(150)]
        graphs = [graph for graph in graphs if pe.is_mag(graph)]
        by_independences = defaultdict(list)
        for position, graph in enumerate(graphs):
            by_independences[independences(graph)].append(position)
        found = sorted(list(group.indices) for group in pe.deduplicate(graphs))
        assert found == sorted(by_independences.values())
        assert 2 < len(found) < len(graphs) / 2
