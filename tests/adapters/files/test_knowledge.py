import random
import warnings

import pytest

import pag_equiv as pe
from pag_equiv.adapters import FileNote
from pag_equiv.adapters.files.knowledge import read_knowledge
from tests.helpers import random_graphs, random_knowledge

KNOWN = pe.Knowledge(
    [["âge", "sex"], ["body mass"], ["pulse"]],
    forbidden=[("sex", "pulse")],
    required=[("âge", "body mass"), ("body mass", "pulse")],
    forbidden_within=[0],
)
NODES = ["âge", "sex", "body mass", "pulse"]
TETRAD = """/knowledge
addtemporal
// as measured
3  pulse
1* âge\tsex
2 body.mass
4

FORBIDDIRECT
sex pulse
requiredirect
âge "body mass"
body.mass pulse
"""
PLAIN = """# as measured
tier*: âge, sex
Tier 2: body mass
tier: "pulse"
forbidden: sex->pulse
required: âge --> body mass, pulse <-- "body mass"
"""
COMMAS = "/knowledge comma\naddtemporal\n0* âge,sex\n1 body mass\n2 pulse\nforbiddirect\nsex,pulse"


@pytest.fixture
def read(tmp_path):
    def read(text, saved_as="utf-8", **options):
        (tmp_path / "known").write_bytes(text.encode(saved_as))
        return read_knowledge(tmp_path / "known", **options)

    return read


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("saved_as", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text", [TETRAD, PLAIN, COMMAS + "\nrequiredirect\nâge,body mass\nbody mass,pulse"]
)
def test_each_form(read, text, saved_as):
    assert read(text.replace("\n", " \r\n"), saved_as, nodes=NODES) == KNOWN


def test_the_data_show_where_spaces_separate_names(read):
    assert read("tier: sex pulse, body mass", nodes=NODES).tiers == (("sex", "pulse", "body mass"),)


def test_a_name_may_end_like_a_mark(read):
    assert read("required: ratio->zoo<-oil").required == (("oil", "zoo"), ("ratio", "zoo"))


def test_groups_wildcards_and_a_tier_that_causes_only_the_next(read):
    text = "addtemporal\n1- a*\n2 b\n3 7\nforbiddengroup\na1 a2\na1 a2\nrequiredgroup\na*\nb"
    assert read(text, nodes=["a1", "a2", "b", 7]) == pe.Knowledge(
        [["a1", "a2"], ["b"], [7]],
        forbidden=[("a1", "a2"), ("a2", "a1"), ("a1", 7), ("a2", 7)],
        required=[("a1", "b"), ("a2", "b")],
    )


def test_names_that_the_data_lack_are_left_out(read):
    with pytest.warns(FileNote, match=r"lack 'sex', 'body mass'.*'sex' and 'Sex'") as notes:
        found = read(PLAIN, nodes=["âge", "Sex", "pulse"])
    assert (found, len(notes)) == (pe.Knowledge([["âge"], ["pulse"]], forbidden_within=[0]), 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# nothing", "empty"),
        ("A --> B", "line 1: .*'required: A --> B'"),
        ("tier: A\nrequired: A <-> B", "line 2: 'A <-> B' is not an edge like"),
        ("forbidden: A B", "line 1: 'A B' is not an edge like"),
        ("forbidden: A o-> B", "line 1: 'A o-> B' is not an edge like"),
        ('tier: "A, B', "line 1: A quote is not closed"),
        ("tier: A\ntier: B\nrequired: B --> A", "known: The knowledge contradicts itself"),
        ("/knowledge\n1 A B", "line 2: .*'addtemporal'"),
        ("/knowledge\naddtemporal\nA B", "line 3: .*a tier's number"),
        ("/knowledge\nforbiddirect\nA B C", "line 3: .*FROM TO"),
        ("/knowledge\nrequiredgroup\nA B\nforbiddirect", "line 3: .*a line of effects"),
        ("/knowledge\naddtemporal\n1 X*", "line 3: .*wildcard"),
        ("forbiddengroup" + ("\n" + " ".join(map(str, range(1001)))) * 2, "more than 1,000,000"),
    ],
    ids=lambda value: value[:30],
)
def test_an_error_names_the_line_and_the_cure(read, text, message):
    with pytest.raises(pe.PagEquivError, match=message):
        read(text)


def test_written_knowledge_reads_back(read):
    rng = random.Random(1)
    for graph in random_graphs(1, 40, [5, 8], hidden=False):
        known = random_knowledge(rng, graph)
        if not all(known.tiers):
            continue
        stars = ["*" * (at in known.forbidden_within) for at in range(3)]
        tiers = list(enumerate(zip(stars, known.tiers, strict=True)))
        plain = [f"tier{star}: {', '.join(tier)}" for _, (star, tier) in tiers]
        tetrad = ["addtemporal", *(f"{at}{star} {' '.join(tier)}" for at, (star, tier) in tiers)]
        for kind, section in ("forbidden", "forbiddirect"), ("required", "requiredirect"):
            plain += [f"{kind}: {a} --> {b}" for a, b in getattr(known, kind)]
            tetrad += [section, *map(" ".join, getattr(known, kind))]
        assert read("\n".join(plain)) == read("\n".join(tetrad)) == known


def test_a_mutated_file_gives_knowledge_or_a_clear_error(read):
    rng, outcomes = random.Random(2), set()
    for _ in range(500):
        text = list(rng.choice([TETRAD, PLAIN, COMMAS]))
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text) + 1)
            text[at : at + rng.choice([0, 1, 9])] = rng.choice('\n",; *-><:1a\\[')
        try:
            with warnings.catch_warnings(action="ignore"):
                outcomes.add(type(read("".join(text), nodes=rng.choice([None, NODES]))))
        except pe.PagEquivError:
            outcomes.add("refused")
    assert outcomes == {pe.Knowledge, "refused"}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("comment", [" # sure", "\t#sure, I think", ' // the 5" rule', ", # so"])
@pytest.mark.parametrize("text", [TETRAD, PLAIN])
def test_a_comment_may_end_any_line(read, text, comment):
    assert read(text.replace("\n", comment + "\n"), nodes=NODES) == KNOWN


def test_a_name_may_hold_a_comment_sign(read):
    names = ("# of visits", "item #2", "bed # now")
    assert set(read(f"tier: {', '.join(names)} # all", nodes=names).tiers[0]) == set(names)
    assert set(read('tier: # of visits, item #2, "bed # now" # all').tiers[0]) == set(names)


@pytest.mark.parametrize(
    ("text", "kept", "note"),
    [
        ("sex pulse height", {"sex", "pulse"}, "read as several names"),
        ('"body mass" sex height', {"body mass", "sex"}, "read as several names"),
        ("sex, resting pulse", {"sex"}, "read as one name"),
        ('âge, "sex pulse"', {"âge"}, "lack 'sex pulse'"),
    ],
)
def test_an_absent_name_takes_no_other_out_of_its_tier(read, text, kept, note):
    with pytest.warns(FileNote) as notes:
        assert set(read(f"tier: {text}", nodes=NODES).tiers[0]) == kept
    assert note in str(notes[0].message)
