"""Whether a MAG obeys knowledge."""

from itertools import combinations


def obeys(mag, knowledge):
    arrows = {(a, b) for a, token, b in mag.edges if token == "-->"}
    backward = {(b, a) for x, y in combinations(knowledge.tiers, 2) for a in x for b in y}
    return arrows >= set(knowledge.required) and not arrows & (backward | set(knowledge.forbidden))
