import pytest

import pag_equiv as pe
from pag_equiv.adapters import FileNote
from tests.helpers import G

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "text",
    [
        "node1,node2,endpoint1,endpoint2\nsun,leaf,CIRCLE,ARROW\nroot,leaf,ARROW,TAIL",
        "Endpoint 2;Node 2;Node 1;Endpoint 1\narrow;leaf;sun;circle\ntail;leaf;root;arrow",
        "source\ttarget\ttargetMark\tsourceMark\nsun\tleaf\t>\to\nleaf\troot\t>\t-",
        "to,from,at_from,at_to\nleaf,sun,Endpoint.CIRCLE,Endpoint.ARROW\nroot,leaf,Tail,Arrow",
        "from,to,arrowhead,arrowtail\nsun,leaf,normal,odot\nleaf,root,normal,none",
        "from,to,mark_a,mark_b\nsun,leaf,CIRCLE,ARROW\nleaf,root,TAIL,ARROW\nsun,root,NULL,NULL",
        "from,to,type,end1,end2\nsun,leaf,partial,CIRCLE,ARROW\nleaf,root,-->,TAIL,ARROW",
    ],
)
def test_marks_in_a_column_for_each_end(read, text):
    assert read(text) == G("sun o-> leaf --> root")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("node1,node2,endpoint1,endpoint2\na,b,2,1", "line 2: Unknown mark '2'"),
        ("node1,node2,endpoint1,endpoint2\na,b,STAR,ARROW", "line 2: Unknown mark 'STAR'"),
        ("node1,node2,endpoint1,endpoint2\na,b,,", "line 2: Unknown mark ''"),
        ("from,to,p,q\na,b,CIRCLE,ARROW", "at which end"),
        ("to,from,endpoint1,endpoint2\na,b,CIRCLE,ARROW", "at which end"),
        ("from,to,endpoint\na,b,CIRCLE", "at which end"),
        ("from,to,type,mark1,mark2\na,b,-->,CIRCLE,ARROW", "line 2: The type says -->"),
    ],
)
def test_marks_in_doubt_are_refused(read, text, message):
    with pytest.raises(pe.PagEquivError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "from,to,shape\na,b,circle",
        "from,to,sign,market\na,b,-,north",
        "from,to,strength,direction\na,b,0.9,0.6",
        "from,to,type,endpoint1,endpoint2\na,b,-->,-1,1",
    ],
)
def test_other_columns_are_not_taken_for_marks(read, text):
    with pytest.warns(FileNote, match="were not read"):
        assert read(text) == G("a --> b")


ARCS = '"from","to"\n"sun","leaf"\n"leaf","sun"\n"leaf","root"\n'


def test_symmetric_joins_opposite_arcs(read):
    assert read(ARCS, symmetric="undirected") == G("sun --- leaf --> root")
    assert read(ARCS, symmetric="bidirected") == G("sun <-> leaf --> root")
    with pytest.raises(pe.PagEquivError, match="symmetric must be one of"):
        read(ARCS, symmetric="both")


def test_opposite_arcs_are_otherwise_a_cycle_with_a_note(read):
    with pytest.warns(FileNote, match="read as cycles.*symmetric='undirected'"):
        assert read(ARCS) == G("leaf --> sun --> leaf --> root")


def test_a_cycle_with_stated_marks_stays(read):
    with pytest.warns(FileNote, match="symmetric= was not used"):
        assert read("from,to,type\na,b,-->\nb,a,-->", symmetric="undirected") == G("a --> b --> a")


def test_ggdag(read):
    text = (
        '"","name","x","y","direction","to","xend","yend","circular","status"\n'
        '"1","sun",0,1,"->","NA",1,1,FALSE,"latent"\n"2","NA",1,1,"<->","root",2,2,FALSE,NA\n'
        '"3","root",2,2,NA,NA,NA,NA,FALSE,"outcome"\n"4","moss",3,3,,,,,FALSE,NA\n'
    )
    assert read(text) == G("sun --> NA <-> root; moss", latent="sun")


@pytest.mark.parametrize(
    "header", ["Variable 1,Dependency,Variable 2", "variable.1,DEPENDENCY,variable.2"]
)
def test_bayesys(read, header):
    text = f"ID,{header}\n1,sun,-,leaf area\n2,leaf area,->,root\n3,moss,<->,root\n"
    assert read(text) == G("sun --- leaf area --> root <-> moss")


@pytest.mark.parametrize("sep", ",;\t ")
@pytest.mark.parametrize(
    "text",
    [
        '"from","to"\n"sun","leaf"\n"moss",NA\n"NA",NA\n"leaf","NA"',
        '"","from","to","type"\n"1","sun","leaf",NA\n"2","moss",NA,NA\n"3","leaf","NA","->"',
    ],
)
def test_a_bare_na_among_quoted_names_is_missing(read, text, sep):
    assert read(text.replace(",", sep)) == G("sun --> leaf --> NA; moss")


def test_na_is_a_name_where_names_go_unquoted(read):
    assert read('from,to\nEU,NA\n"Asia, east",NA') == G('EU --> NA <-- "Asia, east"')
