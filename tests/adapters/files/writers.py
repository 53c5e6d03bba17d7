"""Write graphs as other tools do, in the formats that the product only reads."""

import json
from html import escape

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
