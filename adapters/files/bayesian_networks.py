"""Networks with their parameters: BIF for categories, and pgmpy's JSON for Gaussian ones."""

import gzip
import io
import json
import math
import re
import unicodedata
import zlib
from collections.abc import Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import Any

from pag_equiv.errors import LimitError, PagEquivError, listing
from pag_equiv.simulation.networks import Network, ProbabilityTable, Regression

from .bif import read_bif
from .signatures import GZIP, is_network
from .source import FilePath, LineError, Source

MAX_NETWORK_BYTES = 50_000_000
_INTERCEPT = "(Intercept)"


def read_network(path: FilePath, *, encoding: str | None = None) -> Network:
    """Read a Bayesian network with its parameters, such as alarm or ecoli70.

    Parameters
    ----------
    path : str or path-like
        A BIF file, or pgmpy's JSON for a Gaussian network. Either may be compressed with gzip, as
        in ``alarm.bif.gz``.
    encoding : str, optional
        The text encoding of a file that is not Unicode, such as ``"cp1252"``.

    Returns
    -------
    pag_equiv.simulation.Network
        The network, with its ``graph`` and a method ``sample``. Probabilities that sum to within
        0.01 of 1 are rescaled.

    Raises
    ------
    PagEquivError
        If the file is faulty, as by a missing row, an unknown state or a cycle. The message gives
        the line.
    LimitError
        If the text has over 50 MB, or the tables over 10 million probabilities.

    Examples
    --------
    >>> network = read_network("garden.bif")
    >>> network.sample(1000, seed=1).shape
    (1000, 7)
    """
    source = Source.open(path, encoding)
    with source.named_errors():
        return network_in(source)


def network_in(source: Source) -> Network:
    text = _unpacked(source).text
    if text.lstrip().startswith("<"):
        raise PagEquivError("This is XML, such as XMLBIF. Save the network as plain BIF.")
    distributions, lines = _read_json(text) if text.lstrip()[:1] == "{" else read_bif(text)
    _require_acyclic(distributions, lines)
    return Network(distributions)


def holds_network(path: FilePath) -> bool:
    """Tell a network from a plain graph file, for a command that takes either."""
    return str(path).lower().endswith(".bif") or is_network(Source.open(path).content)


def _unpacked(source: Source) -> Source:
    content = source.content
    if content.startswith(GZIP):
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_NETWORK_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise PagEquivError("The compressed file is damaged. Fetch it again.") from None
    if len(content) > MAX_NETWORK_BYTES:
        raise LimitError(
            f"Its text passes the limit of {MAX_NETWORK_BYTES:,} bytes. Use a smaller network."
        )
    return source if content is source.content else replace(source, content=content)


def _require_acyclic(
    distributions: Mapping[str, ProbabilityTable | Regression], lines: Mapping[str, int]
) -> None:
    try:
        TopologicalSorter({node: own.parents for node, own in distributions.items()}).prepare()
    except CycleError as error:
        cycle = error.args[1]
        raise LineError(
            max(lines[node] for node in cycle),
            f"This closes the cycle {' --> '.join(cycle)}. Remove one of those parents.",
        ) from None


def _read_json(text: str) -> tuple[dict[str, Regression], dict[str, int]]:
    try:
        found = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise LineError(error.lineno, f"This is not valid JSON: {error.msg}. Correct it.") from None
    except RecursionError:
        raise LimitError("Its brackets are nested too deep for a network.") from None
    cpds = found.get("cpds")
    if not isinstance(cpds, dict) or not cpds:
        raise PagEquivError("It has no 'cpds', so no parameters. Read it as a graph instead.")
    lines = _key_lines(text)
    regressions = {node: _regression(node, cpds, lines.get(node, 1)) for node in cpds}
    nodes = found.get("nodes", list(cpds))
    if not isinstance(nodes, list) or sorted(map(str, nodes)) != sorted(cpds):
        odd = sorted(set(map(str, nodes)) ^ set(cpds)) if isinstance(nodes, list) else []
        raise LineError(
            lines.get("nodes", 1),
            f"'nodes' must list each node of 'cpds' once. Check {listing(odd) or 'it'}.",
        )
    edges = {(parent, node) for node, own in regressions.items() for parent in own.parents}
    arcs = found.get("arcs", list(map(list, edges)))
    if not isinstance(arcs, list) or not all(isinstance(arc, list) for arc in arcs):
        raise LineError(lines.get("arcs", 1), "'arcs' must be a list of pairs. Correct it.")
    if unmatched := sorted({tuple(map(str, arc)) for arc in arcs} ^ edges):
        raise LineError(
            lines.get("arcs", 1),
            f"'arcs' and the parents in 'cpds' differ in {' --> '.join(unmatched[0])}. "
            "Put it in both, or in neither.",
        )
    return {str(v): regressions[str(v)] for v in nodes}, {v: lines.get(v, 1) for v in cpds}


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise PagEquivError(f"{key!r} stands twice in one object. Remove one.")
        found[key] = value
    return found


def _key_lines(text: str) -> dict[str, int]:
    """Return the line of each key that opens an object, and of the lists of nodes and arcs."""
    lines: dict[str, int] = {}
    line, counted = 1, 0
    for found in re.finditer(r'("(?:[^"\\]|\\.)*+")(?:\s*+:\s*+([{\[]))?', text):
        if found[2] == "{" or (found[2] and found[1] in ('"nodes"', '"arcs"')):
            line, counted = line + text.count("\n", counted, found.start()), found.start()
            lines.setdefault(unicodedata.normalize("NFC", json.loads(found[1])), line)
    return lines


def _regression(node: str, cpds: Mapping[str, Any], line: int) -> Regression:
    own = cpds[node]
    if not isinstance(own, dict) or not isinstance(own.get("coefficients"), dict):
        raise LineError(line, f"{node!r} has no 'coefficients'. Only Gaussian networks are read.")

    def number(value: Any, what: str) -> float:
        if isinstance(value, list) and len(value) == 1:
            [value] = value
        if type(value) not in (int, float) or not abs(value) < 1e300 or math.isnan(value):
            raise LineError(line, f"{node!r} needs one number as {what}. Give one.")
        return float(value)

    coefficients = own["coefficients"]
    parents = sorted(set(coefficients) - {_INTERCEPT})
    listed = own.get("parents", parents)
    if sorted(map(str, listed if isinstance(listed, list) else [listed])) != parents:
        raise LineError(
            line, f"{node!r} has the parents {listed!r}. Give one coefficient for each of those."
        )
    if unknown := [parent for parent in parents if parent not in cpds]:
        raise LineError(line, f"The parent {unknown[0]!r} of {node!r} has no entry. Add one.")
    if (variance := number(own.get("variance"), "its variance")) < 0:
        raise LineError(line, f"The variance of {node!r} is below 0. Correct it.")
    slopes = tuple(number(coefficients[p], f"the coefficient of {p!r}") for p in parents)
    intercept = number(coefficients.get(_INTERCEPT), repr(_INTERCEPT))
    return Regression(tuple(parents), slopes, intercept, variance)
