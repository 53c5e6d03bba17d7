import random
from itertools import combinations, pairwise

import pytest

from pag_equiv.adapters.views.pictures.layout import lay_out
from pag_equiv.adapters.views.pictures.ordering import order_blocks

BOX = 36, 23


def crossings(layout):
    """Edges cross only between layers, where they leave in one order and arrive in the other."""
    bends = [bend for route in layout.routes.values() for bend in list(pairwise(route))[1::2]]
    return sum(
        a[1] == pytest.approx(c[1]) and (a[0] - c[0]) * (b[0] - d[0]) < 0
        for (a, b), (c, d) in combinations(bends, 2)
    )


def depth(layout):
    return len({round(y) for _, y in layout.centres.values()})


@pytest.mark.parametrize("seed", range(6))
def test_edges_avoid_other_nodes_and_nodes_each_other(seed):
    rng = random.Random(seed)
    links = sorted(rng.choices(list(combinations(range(40), 2)), k=20 + 10 * seed))
    sizes = [(rng.uniform(28, 120), rng.choice([23, 47])) for _ in range(40)]
    layout = lay_out(sizes, links, room=2000 * (seed % 2))

    def box(node):
        (x, y), (width, height) = layout.centres[node], layout.sizes[node]
        return x - width / 2, x + width / 2, y - height / 2, y + height / 2

    def overlap(a, b):
        return a[0] < b[1] and b[0] < a[1] and a[2] < b[3] - 1e-6 and b[2] < a[3] - 1e-6

    assert not any(overlap(box(a), box(b)) for a, b in combinations(range(40), 2))
    for at, link in enumerate(links):
        for (x0, y0), (x1, y1) in pairwise(layout.routes[at]):
            # A curve stays inside the box that its ends span.
            span = min(x0, x1), max(x0, x1), y0, y1
            assert not any(overlap(span, box(node)) for node in range(40) if node not in link)


@pytest.mark.parametrize("seed", range(12))
def test_each_link_has_its_own_route_and_only_free_ones_turn(seed):
    rng = random.Random(seed)
    links = rng.choices(list(combinations(range(4 + seed // 2), 2)), k=3 + seed)
    links = sorted(links + links[:2])
    free = {link for link in links if rng.random() < 0.5}
    layout = lay_out([BOX] * 10, links, free)
    assert len({tuple(route) for route in layout.routes.values()}) == len(links)
    for at, link in enumerate(links):
        ends = sorted(link, key=lambda node: layout.centres[node][1])
        assert link in free or tuple(ends) == link
        for node, (x, y), side in zip(
            ends, [layout.routes[at][i] for i in (0, -1)], (1, -1), strict=True
        ):
            assert abs(x - layout.centres[node][0]) < layout.sizes[node][0] / 2
            assert y == pytest.approx(layout.centres[node][1] + side * BOX[1] / 2)


@pytest.mark.parametrize("seed", range(16))
def test_tiers_lie_in_order_whatever_the_links(seed):
    rng, size = random.Random(seed), 2 + seed
    links = sorted(rng.choices(list(combinations(range(size), 2)), k=rng.randrange(2 * size)))
    tiers = [rng.randrange(4) for _ in range(size)]
    layout = lay_out([BOX] * size, links, (), tiers)
    assert len(layout.routes) == len(links)
    for a, b in combinations(range(size), 2):
        (xa, ya), (xb, yb) = layout.centres[a], layout.centres[b]
        assert ya != yb or abs(xa - xb) > BOX[0]
        if tiers[a] != tiers[b]:
            assert (yb - ya) * (tiers[b] - tiers[a]) > BOX[1]
        elif (a, b) in links:
            assert ya < yb


def test_only_a_crowded_graph_spreads_out_to_the_room_that_it_is_given():
    crowded, chain = list(combinations(range(7), 2)), list(pairwise(range(7)))
    assert lay_out([BOX] * 7, crowded).width < 200
    spread = lay_out([BOX] * 7, crowded, room=350)
    assert 300 < spread.width <= 350
    for at, (a, _) in enumerate(crowded):
        assert abs(spread.routes[at][0][0] - spread.centres[a][0]) < spread.sizes[a][0] / 2
    assert lay_out([BOX] * 7, chain, room=350) == lay_out([BOX] * 7, chain)


@pytest.mark.parametrize("seed", range(4))
def test_a_branching_tree_has_no_crossing(seed):
    rng = random.Random(seed)
    links = sorted((rng.randrange(node), node) for node in range(1, 16))
    assert crossings(lay_out([BOX] * 16, links)) == 0


def test_a_crossing_that_must_be_is_the_only_one():
    assert crossings(lay_out([BOX] * 5, [(0, 2), (0, 3), (0, 4), (1, 2), (1, 3)])) <= 1
    square = [(0, 0, 2), (0, 0, 3), (0, 1, 2), (0, 1, 3)]
    assert order_blocks(4, square, random.Random(0))[1] == 1


def test_a_source_sits_just_above_its_child():
    layout = lay_out([BOX] * 5, [(0, 1), (1, 2), (2, 4), (3, 4)])
    assert layout.centres[3][1] == layout.centres[2][1]


def test_free_links_fold_a_long_chain():
    links = list(pairwise(range(30)))
    assert depth(lay_out([BOX] * 30, links)) == 30
    assert depth(lay_out([BOX] * 30, links, set(links))) < 15


def test_two_hundred_nodes_take_the_shape_of_a_page():
    # Shortest edges alone would put these in two layers, some 5,000 points wide.
    rng = random.Random(0)
    links = [(a, 100 + b) for a in range(100) for b in (a, (a + rng.randint(1, 4)) % 100)]
    layout = lay_out([BOX] * 200, sorted(links))
    assert 0.5 < layout.width / layout.height < 2
    assert layout.width < 1800
