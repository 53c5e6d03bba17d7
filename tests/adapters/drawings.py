"""Read back what a picture shows."""

from xml.etree import ElementTree

from pag_equiv.adapters import (
    save_figure,
)

NAME = "<b>cost $a_$</b>"


def texts(figure, tmp_path):
    save_figure(figure, tmp_path / "p.svg")
    return [text.text for text in ElementTree.parse(tmp_path / "p.svg").findall(".//{*}text")]


def shapes(axes, kind):
    return [patch for patch in axes.patches if type(patch) is kind]


def keys(figure):
    return {
        text.get_text(): key
        for legend in figure.legends
        for text, key in zip(legend.texts, legend.legend_handles, strict=True)
    }
