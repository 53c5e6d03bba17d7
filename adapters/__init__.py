"""Everything that touches another library, a file or a terminal.

Each name is imported when it is first used, since some of those libraries take seconds to load.
"""

from importlib import import_module
from typing import TYPE_CHECKING

_EXPORTS = {
    "matrices.arrays": ["from_numpy", "to_numpy"],
    "causal_learn.graphs": ["from_causallearn", "to_causallearn"],
    "dask": ["dask_cluster"],
    "causal_learn.fci": ["run_fci"],
    "files.tables.data": ["read_data"],
    "files.graphs.reading": ["read_graph", "read_graphs"],
    "files.source": ["FileNote"],
    "files.results.study_results": ["read_study", "study_graphs"],
    "files.graphs.writing": ["write_graph", "write_graphs"],
    "matrices.frames": ["from_pandas", "to_pandas"],
    "networkx": ["from_networkx", "to_networkx"],
    "views.pictures.canvas": ["save_figure"],
    "views.pictures.charts": ["draw_ensemble", "draw_study"],
    "views.pictures.graphs": ["draw_comparison", "draw_graph"],
    "files.results.study_runner": ["run_study"],
}
__all__ = [
    "FileNote",
    "dask_cluster",
    "draw_comparison",
    "draw_ensemble",
    "draw_graph",
    "draw_study",
    "from_causallearn",
    "from_networkx",
    "from_numpy",
    "from_pandas",
    "read_data",
    "read_graph",
    "read_graphs",
    "read_study",
    "run_fci",
    "run_study",
    "save_figure",
    "study_graphs",
    "to_causallearn",
    "to_networkx",
    "to_numpy",
    "to_pandas",
    "write_graph",
    "write_graphs",
]

if TYPE_CHECKING:
    from .causal_learn.fci import run_fci
    from .causal_learn.graphs import from_causallearn, to_causallearn
    from .dask import dask_cluster
    from .files.graphs.reading import read_graph, read_graphs
    from .files.graphs.writing import write_graph, write_graphs
    from .files.results.study_results import read_study, study_graphs
    from .files.results.study_runner import run_study
    from .files.source import FileNote
    from .files.tables.data import read_data
    from .matrices.arrays import from_numpy, to_numpy
    from .matrices.frames import from_pandas, to_pandas
    from .networkx import from_networkx, to_networkx
    from .views.pictures.canvas import save_figure
    from .views.pictures.charts import draw_ensemble, draw_study
    from .views.pictures.graphs import draw_comparison, draw_graph
else:

    def __getattr__(name):
        for module, names in _EXPORTS.items():
            if name in names:
                return getattr(import_module(f".{module}", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return __all__
