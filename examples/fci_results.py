"""Post-process FCI results: how many equivalence classes did the resamples give, and why?"""

import contextlib
import io

from causallearn.search.ConstraintBased.FCI import fci

import pag_equiv as pe
from pag_equiv.adapters import from_causallearn
from pag_equiv.simulation import simulate_data

# Your own DataFrame goes here.
data = simulate_data(pe.MixedGraph.from_text("A --> B <-> C <-- D; C --> E"), 300, seed=2)

graphs = []
for seed in range(30):
    resample = data.sample(frac=1, replace=True, random_state=seed)
    with contextlib.redirect_stdout(io.StringIO()):  # FCI prints some edges whatever it is told
        result = fci(resample.to_numpy(), show_progress=False)
    graphs.append(from_causallearn(result, names=data.columns))

classes = pe.deduplicate(graphs)
print(classes)

for number, group in enumerate(classes, 1):
    if not group.valid:
        print(f"Class {number} is no PAG. {group.problems[0]}")

first, second, *_ = (group.pag for group in classes if group.valid)
print("To choose between the two commonest classes:", pe.find_witness(first, second))
