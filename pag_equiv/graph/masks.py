"""The directed, bidirected and undirected edges of a graph as tables of bit sets."""

from typing import NamedTuple

from .bitsets import NodeSet, Table, flood, members, reach, union


class Ancestry(NamedTuple):
    """A topological order, and each node's ancestors and descendants, itself included."""

    order: list[int]
    ancestors: Table
    descendants: Table


class Masks(NamedTuple):
    """A graph without circles. ``neighbours`` are joined by undirected edges."""

    parents: Table
    children: Table
    siblings: Table
    neighbours: Table

    @classmethod
    def empty(cls, size: int) -> "Masks":
        return cls([0] * size, [0] * size, [0] * size, [0] * size)

    @property
    def size(self) -> int:
        return len(self.parents)

    def adjacent(self) -> Table:
        return [p | c | s | n for p, c, s, n in zip(*self, strict=True)]

    def arrowheads(self) -> Table:
        """For each node, the nodes whose edge has an arrowhead at it."""
        return [p | s for p, s in zip(self.parents, self.siblings, strict=True)]

    def ancestors(self, nodes: NodeSet) -> NodeSet:
        return reach(self.parents, nodes)

    def descendants(self, nodes: NodeSet) -> NodeSet:
        return reach(self.children, nodes)

    def anterior(self, nodes: NodeSet) -> NodeSet:
        """Return the nodes with a path into ``nodes`` of undirected and forward edges."""
        found = self.ancestors(nodes)
        while beside := union(self.neighbours, found) & ~found:
            found = self.ancestors(reach(self.neighbours, found | beside))
        return found

    def district(self, nodes: NodeSet, within: NodeSet = -1) -> NodeSet:
        return flood(self.siblings, nodes, within)[0]

    def with_parents(self, nodes: NodeSet) -> NodeSet:
        return nodes | union(self.parents, nodes)

    def ancestry(self) -> Ancestry:
        """Sort the nodes. With a cycle, the order lacks the nodes on it and below it."""
        waiting = [row.bit_count() for row in self.parents]
        order = [node for node, count in enumerate(waiting) if not count]
        ancestors = [1 << node for node in range(len(waiting))]
        descendants = ancestors.copy()
        families = []
        for node in order:
            if children := members(self.children[node]):
                families.append((node, children))
                above = ancestors[node]
                for child in children:
                    ancestors[child] |= above
                    waiting[child] -= 1
                    if not waiting[child]:
                        order.append(child)
        for node, children in reversed(families):
            beneath = descendants[node]
            for child in children:
                beneath |= descendants[child]
            descendants[node] = beneath
        return Ancestry(order, ancestors, descendants)
