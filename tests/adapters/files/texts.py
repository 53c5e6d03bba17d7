"""Graph files as text."""

import json

from pag_equiv.adapters.files.graphs.json_graphs import as_record

BY_HAND = r"""/* An old draft:
dag { x -> y } */
# made by hand
strict DiGraph "leaf & root" // the model
{
  graph [rankdir=LR, label="Growth
of a tree"]; Node [shape=box color="#ff0000"]; edge [arrowhead=vee]
  subgraph cluster_above { label="Above"; sun; "le" + "af" [shape=square] }
  sun:e -> leaf:w:n -> {root; "ste\
m"} [label=<<b>0.4</b>>, penwidth=-.5][color=red]
  {rank=same; root stem}
  sun -> leaf [color=green]  // again, a -> b
  root, stem -> CO₂°
}"""


def line(resample, graph=None, **others):
    record = {"format": "pag-equiv-resample", "version": 1, "resample": resample, **others}
    if graph is not None:
        record["graph"] = as_record(graph)
    return json.dumps(record, ensure_ascii=False) + "\n"
