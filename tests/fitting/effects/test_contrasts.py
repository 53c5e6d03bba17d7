"""An exposure of several categories, and doses that the data cannot speak of."""

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.fitting import estimate_effect, estimate_risks

RNG = np.random.default_rng(0)
ARMS = np.resize(["vegan", "usual", "lowcarb"], 300)
DATA = pd.DataFrame({"diet": ARMS, "y": RNG.normal(size=300) - (ARMS == "lowcarb")})


def test_each_category_is_compared_with_the_reference():
    means = DATA.groupby("diet").y.mean()
    for stated, reference in (None, "usual"), ("vegan", "vegan"):
        found = estimate_effect(DATA, "diet", "y", reference=stated).set_index("category")
        assert set(found.reference) == {reference}
        assert dict(found.estimate) == pytest.approx(dict(means.drop(reference) - means[reference]))


def test_codes_are_compared_once_a_reference_is_named():
    coded = DATA.assign(diet=np.resize([1.0, 2.0, 3.0], 300))
    assert estimate_effect(coded, "diet", "y", reference=2).category.tolist() == ["1", "3"]
    with pytest.raises(pe.PagEquivError, match=r"no category 'usal'\. Did you mean 'usual'"):
        estimate_effect(DATA, "diet", "y", reference="usal")


def test_each_category_has_its_risks():
    data = DATA.assign(y=DATA.y > 0)
    risks, found = data.groupby("diet").y.mean(), estimate_risks(data, "diet", "y").estimate
    for arm in "vegan", "lowcarb":
        assert found[arm, "risk ratio"] == pytest.approx(risks[arm] / risks["usual"])


def test_events_at_the_top_dose_alone_are_separation():
    dose = np.resize([0, 0.5, 1], 300)
    data = pd.DataFrame({"dose": dose, "ill": (dose == 1) & (np.arange(300) < 15)})
    with pytest.raises(pe.PagEquivError, match="perfectly in some or all rows"):
        estimate_risks(data, "dose", "ill")


@pytest.mark.filterwarnings("error")
def test_a_step_beyond_the_doses_gets_a_note():
    dose = RNG.random(300) / 2
    data = pd.DataFrame({"dose": dose, "ill": RNG.random(300) < dose})
    with pytest.warns(pe.Note, match="takes 100% of the rows beyond its greatest value"):
        estimate_risks(data, "dose", "ill")
    assert len(estimate_risks(data.assign(dose=20 * dose), "dose", "ill")) == 4
