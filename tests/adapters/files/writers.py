"""Write graphs as other tools do, in the formats that the product only reads."""

import json
import sys
from html import escape
from urllib.parse import quote

import networkx as nx
import numpy as np

from pag_equiv.adapters import to_networkx, to_numpy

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
