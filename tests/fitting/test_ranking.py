import pytest

import pag_equiv as pe
from pag_equiv.fitting import fit, rank_classes
from pag_equiv.simulation import simulate_data
from tests.helpers import G

TRUTH, CHAIN = G("A --> B <-- C; B --> D"), G("A --> B --> C; B --> D")
GRAPHS = [CHAIN, CHAIN, G("A o-> B o-o C; D"), TRUTH, pe.to_pag(TRUTH)]


def test_classes_rank_by_bic():
    data = simulate_data(TRUTH, 1000, seed=1)
    ranking = rank_classes(GRAPHS, data)
    best, other = ranking.classes
    assert [each.indices for each in (best.group, other.group, *ranking.illegal)] == [
        (3, 4),
        (0, 1),
        (2,),
    ]
    assert other.difference == pytest.approx(fit(CHAIN, data).bic - fit(TRUTH, data).bic)
    assert (best.doubts.rejected, [str(c) for c in other.doubts.rejected]) == ((), ["A ⊥ C | B"])
    assert "The best class agrees with" in str(ranking)
    assert "Even the best class fits badly" in str(rank_classes([CHAIN, G("A; B; C; D")], data))


def test_categories_rank_by_rejected_claims():
    data = simulate_data(TRUTH, 3000, seed=1, categories=3).map(str)
    ranking = rank_classes(GRAPHS, data)
    assert [(each.group.indices, each.fit) for each in ranking.classes] == [
        ((3, 4), None),
        ((0, 1), None),
    ]
    assert "There is no BIC" in str(ranking)


def test_bad_input():
    data = simulate_data(TRUTH, 50, seed=1)
    with pytest.raises(pe.InvalidGraphError, match="repair"):
        rank_classes(GRAPHS[2:3], data)
    with pytest.raises(pe.PagEquivError, match="'A' and 'a'"):
        rank_classes(GRAPHS, data.rename(columns={"A": "a"}))


def test_codes_are_fitted_only_with_a_note():
    with pytest.warns(pe.Note, match="test='mixed'"):
        rank_classes([TRUTH], simulate_data(TRUTH, 100, seed=1, categories=2))
