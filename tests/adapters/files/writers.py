"""Write graphs as other tools do, in the formats that the product only reads."""

import json
import sys
from html import escape
from urllib.parse import quote

import networkx as nx
import numpy as np
import pandas as pd

from pag_equiv.adapters import to_networkx, to_numpy
from pag_equiv.graph.edges import MIRRORED

ENDPOINTS = {"-": ("TAIL", 0), "<": ("ARROW", 1), ">": ("ARROW", 1), "o": ("CIRCLE", 2)}


def as_tetrad_json(graph, ordinals=False):
    def constant(word, ordinal):
        return {"ordinal": ordinal} if ordinals else word

    def node(name):
        role = (name in graph.latent) + 2 * (name in graph.selection)
        return {"nodeType": constant(("MEASURED", "LATENT", "SELECTION")[role], role), "name": name}

    edges = [
        {
            "node1": node(a),
            "node2": node(b),
            "endpoint1": constant(*ENDPOINTS[token[0]]),
            "endpoint2": constant(*ENDPOINTS[token[2]]),
        }
        for a, token, b in graph.edges
    ]
    return json.dumps({"nodes": list(map(node, graph.nodes)), "edgesSet": edges})


def as_tetrad_xml(graph):
    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8"?>\n<graph>\n<variables>',
            *(f"<variable>{escape(name)}</variable>" for name in graph.nodes),
            "</variables><edges>",
            *(f"<edge>{escape(' '.join(edge))}</edge>" for edge in graph.edges),
            "</edges></graph>",
        ]
    )


def as_gml(graph):
    return "\n".join(nx.generate_gml(to_networkx(graph)))


def as_graphml(graph):
    return "\n".join(nx.generate_graphml(to_networkx(graph)))


def as_old_dagitty(graph):
    code = {node: quote(node, safe="") for node in graph.nodes}
    nodes = [f"{code[v]} {'U' if v in graph.latent else 1} @0.5,-1.0" for v in graph.nodes]
    arcs = [(a, b) for a, _, b in graph.edges] + [(b, a) for a, t, b in graph.edges if t == "<->"]
    return "\n".join([*nodes, "", *(f"{code[a]} {code[b]}" for a, b in arcs)])


def as_model_string(graph):
    parents = {node: [] for node in graph.nodes}
    for a, _, b in graph.edges:
        parents[b].append(a)
    return "".join(f"[{v}|{':'.join(of)}]" if of else f"[{v}]" for v, of in parents.items())


def as_printed_array(graph):
    return np.array2string(to_numpy(graph), threshold=sys.maxsize)


def as_edge_strings(graph):
    """As py-causal lists a bootstrap's edges, below a line for each node."""
    edges = [" ".join(edge) for edge in graph.edges]
    return "\n".join(
        [
            "# kind: " + graph.kind,
            *graph.nodes,
            *(f"{edge} [{edge} dd nl]:0.9000;[no edge]:0.1000; pd pl" for edge in edges),
        ]
    )


def as_quoted_tetrad(graph):
    edges = [f'{at}. "{a}" {token} "{b}" dd nl' for at, (a, token, b) in enumerate(graph.edges, 1)]
    nodes = ";".join(f'"{node}"' for node in graph.nodes)
    return "\n".join(["Graph Nodes:", nodes, "", "Graph Edges:", *edges])


def _gml(graph, head, label, marks):
    number = {node: at for at, node in enumerate(graph.nodes)}
    nodes = [f"node [ id {at} {label.format(escape(node))} ]" for node, at in number.items()]
    edges = [
        f"edge [ source {number[a]} target {number[b]} {marks(t)} ]" for a, t, b in graph.edges
    ]
    return "\n".join([head, *nodes, *edges, "]"])


def as_gephi_gml(graph):
    head = "graph\n[\nCreator Gephi"
    return _gml(graph, head, 'label "{}"', lambda token: f"directed {int(token == '-->')}")


def as_yed_gml(graph):
    """yEd leaves out an end that has no arrow."""

    def marks(token):
        ends = {"sourceArrow": token[0], "targetArrow": token[2]}
        shape = {"<": "standard", ">": "delta", "o": "transparent_circle"}
        arrows = " ".join(f'{end} "{shape[mark]}"' for end, mark in ends.items() if mark != "-")
        return f'graphics [ fill "#000000" {arrows} ]'

    head = 'Creator "yFiles"\ngraph [ directed 1 node [ id 99 label "Group" isGroup 1 ]'
    return _gml(graph, head, 'LabelGraphics [ text "{}" ] gid 99', marks)


def as_tigramite(graph):
    number = {node: at for at, node in enumerate(graph.nodes)}
    links = np.full((len(number), len(number), 1), "", dtype="<U3")
    for a, token, b in graph.edges:
        links[number[a], number[b]], links[number[b], number[a]] = token, MIRRORED[token]
    return links


def as_tigramite_csv(graph):
    return pd.DataFrame(as_tigramite(graph)[:, :, 0], graph.nodes, graph.nodes).to_csv()
