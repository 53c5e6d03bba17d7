"""Code pages, and files that only point to their content."""

import ast
import re

import pytest

import pag_equiv as pe
from pag_equiv import adapters
from pag_equiv.adapters import FileNote, read_data

pytestmark = pytest.mark.filterwarnings("error")

HEADERS = [
    ("cp1251", "возраст,вес,давление"),
    ("cp1251", "пол,вес,год"),
    ("cp1251", "Доход,ИМТ,Стаж_лет"),
    ("cp1250", "płeć,wzrost,ciśnienie"),
    ("cp1250", "Łódź,miąższ,wiek"),
    ("cp1253", "ηλικία,βάρος,πίεση"),
    ("cp1255", "גיל,משקל,לחץ"),
    ("cp1256", "العمر,الوزن,الضغط"),
    ("cp932", "年齢,体重,血圧"),
    ("cp932", "ストレス,睡眠,BMI"),
    ("gbk", "年龄,体重,血压"),
    ("cp949", "나이,체중,혈압"),
    ("cp950", "年齡,體重,血壓"),
]


def table(tmp_path, header, encoding):
    (tmp_path / "data").write_bytes(f"{header}\n0.5,1,2\n1.5,3,1\n0.2,1,7\n".encode(encoding))
    return tmp_path / "data"


@pytest.mark.parametrize(
    "header", ["âge,coût £,größe", "cost (£),cost£,£k", "x ± sd,§ 3,½ dose", "€,m³h,µg"]
)
def test_western_signs(tmp_path, header):
    with pytest.warns(FileNote, match="Read as Windows-1252"):
        assert ",".join(read_data(table(tmp_path, header, "cp1252"))) == header


@pytest.mark.parametrize(("encoding", "header"), HEADERS)
def test_each_offered_code_page_shows_its_header_and_one_is_right(tmp_path, encoding, header):
    path = table(tmp_path, header, encoding)
    with pytest.raises(pe.PagEquivError, match="line 1: The text is not UTF-8") as error:
        read_data(path)
    found = re.findall(r"encoding='(\w+)' it reads ('.*?')\.", str(error.value))
    offers = {page: ast.literal_eval(text) for page, text in found}
    assert offers[encoding] == header == ",".join(read_data(path, encoding=encoding))
    assert all(path.read_bytes().decode(page).startswith(text) for page, text in offers.items())


@pytest.mark.parametrize("encoding", ["cp1251", "utf-8"])
def test_a_code_page_that_garbles_the_names_gets_a_note(tmp_path, encoding):
    with pytest.warns(FileNote, match=f"looks garbled.*'{encoding}' it reads 'возраст,вес,пол'"):
        read_data(table(tmp_path, "возраст,вес,пол", encoding), encoding="latin-1")


@pytest.mark.parametrize("reader", ["graph", "graphs", "data", "knowledge", "study", "evaluation"])
def test_a_git_lfs_pointer_is_named(tmp_path, reader):
    path = tmp_path / "settings.json"
    path.write_text(f"version https://git-lfs.github.com/spec/v1\noid sha256:{'0' * 64}\nsize 9\n")
    with pytest.raises(pe.PagEquivError, match=r"Git LFS pointer.*git lfs pull"):
        getattr(adapters, f"read_{reader}")(tmp_path if reader == "evaluation" else path)


def test_the_commonest_code_page_is_offered_whenever_it_decodes(read):
    with pytest.raises(pe.PagEquivError, match=r"page\. With encoding='cp1252' it reads 'niño,¿"):
        read("niño,¿sano?,nº\n0,1,0\n".encode("cp1252"))
    with pytest.raises(pe.PagEquivError, match=r"'cp1251'.*'cp1252'"):
        read("возраст,вес\n0,1\n".encode("cp1251"))
