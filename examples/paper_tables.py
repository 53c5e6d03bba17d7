"""Print Tables 1 to 3 of Hu and Evans (UAI 2020), for the three MAGs that they compare."""

from itertools import combinations

import pag_equiv as pe

MAGS = {
    "(i)": pe.MixedGraph.from_text("1 <-> 2 <-> 3 --> 4; 3 --> 1; 2 --> 4"),
    "(ii)": pe.MixedGraph.from_text("2 --> 1; 2 --> 3; 4 --> 3 --> 1; 4 --> 2"),
    "(iii)": pe.MixedGraph.from_text("1 <-> 2 <-> 3 <-> 4; 3 <-> 1; 2 --> 4"),
}
EVERY_SET = {frozenset(nodes) for size in range(1, 5) for nodes in combinations("1234", size)}


def written(*sets):
    ordered = sorted(map(sorted, sets), key=lambda nodes: (len(nodes), nodes))
    return " ".join("{" + ",".join(nodes) + "}" for nodes in ordered)


print("Table 1: heads and tails")
for name, mag in MAGS.items():
    for head, tail in pe.heads_and_tails(mag).items():
        print(f"{name:6}{written(head):9}{written(tail)}")

print("\nTable 2: parametrizing sets")
for name, mag in MAGS.items():
    sets = pe.parametrizing_sets(mag)
    print(f"{name:6}S        {written(*sets)}\n{'':6}missing  {written(*EVERY_SET - sets)}")

print("\nTable 3: sets of two and three nodes")
for name, mag in MAGS.items():
    small = {nodes for nodes in pe.parametrizing_sets(mag, max_size=3) if len(nodes) > 1}
    print(f"{name:6}S3       {written(*small)}")
    print(f"{'':6}reduced  {written(*pe.reduced_parametrizing_sets(mag))}")
