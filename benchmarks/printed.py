"""Hu and Evans's two algorithms as the paper prints them, on Python sets.

This is the baseline, so it is written with care: ancestors, descendants and districts are worked
out once, and each step is one set operation or one linear search.
"""

from itertools import combinations


class Graph:
    def __init__(self, nodes, edges):
        self.nodes = nodes
        self.parents = {v: set() for v in nodes}
        self.children = {v: set() for v in nodes}
        self.siblings = {v: set() for v in nodes}
        for a, token, b in edges:
            if token == "-->":
                self.parents[b].add(a)
                self.children[a].add(b)
            else:
                self.siblings[a].add(b)
                self.siblings[b].add(a)

    def order(self):
        waiting = {v: len(self.parents[v]) for v in self.nodes}
        order = [v for v in self.nodes if not waiting[v]]
        for v in order:
            for child in self.children[v]:
                waiting[child] -= 1
                if not waiting[child]:
                    order.append(child)
        return order

    def district(self, v, within):
        found, stack = {v}, [v]
        while stack:
            new = (self.siblings[stack.pop()] & within) - found
            found |= new
            stack += new
        return found

    def districts(self):
        found, everything = {}, set(self.nodes)
        for v in self.nodes:
            if v not in found:
                district = self.district(v, everything)
                found.update(dict.fromkeys(district, district))
        return found


def union(table, nodes):
    return set().union(*(table[v] for v in nodes))


def closure(step, order):
    table = {}
    for v in order:
        table[v] = union(table, step[v]) | {v}
    return table


def algorithm_1(mag):
    order = mag.order()
    ancestors, descendants = closure(mag.parents, order), closure(mag.children, order[::-1])
    adjacent = {v: mag.parents[v] | mag.children[v] | mag.siblings[v] for v in order}
    districts = mag.districts()
    found = set()
    for v in order:
        found.update(frozenset((v, w)) for w in mag.parents[v])
        pairs = combinations(mag.parents[v], 2)
        found.update(frozenset((v, w, z)) for w, z in pairs if z not in adjacent[w])
    for v, w in [(a, b) for a in order for b in mag.siblings[a] if a < b]:
        found.add(frozenset((v, w)))
        above, adjacent_to_both = ancestors[v] | ancestors[w], adjacent[v] & adjacent[w]
        district = mag.district(v, above)
        tail = (district | union(mag.parents, district)) - {v, w}
        found.update(frozenset((v, w, z)) for z in tail - adjacent_to_both)
        candidates = union(mag.siblings, above) & districts[v]
        for z in candidates - above - descendants[v] - descendants[w] - adjacent_to_both:
            if z in mag.district(v, above | ancestors[z]):
                found.add(frozenset((v, w, z)))
    return found


def algorithm_2(admg):
    order = admg.order()
    ancestors, districts = closure(admg.parents, order), admg.districts()
    edges = []
    for v in order:
        district = admg.district(v, ancestors[v])
        edges += [(w, "-->", v) for w in (district | union(admg.parents, district)) - {v}]
    for v, w in combinations(order, 2):
        unrelated = v not in ancestors[w]  # w comes later, so it is no ancestor of v
        if unrelated and w in districts[v] and w in admg.district(v, ancestors[v] | ancestors[w]):
            edges.append((v, "<->", w))
    return Graph(admg.nodes, edges)


def reduced_sets(admg):
    return algorithm_1(algorithm_2(Graph(admg.nodes, admg.edges)))


def deduplicate(mags):
    classes = {}
    for position, mag in enumerate(mags):
        key = frozenset(algorithm_1(Graph(mag.nodes, mag.edges)))
        classes.setdefault(key, []).append(position)
    return sorted(classes.values(), key=len, reverse=True)
