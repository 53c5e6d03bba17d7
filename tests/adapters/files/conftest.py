import pytest

from pag_equiv.adapters import read_graph


@pytest.fixture
def read(tmp_path):
    """Read content from a file whose name gives no hint of its format."""

    def read(content, **options):
        path = tmp_path / "graph"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_graph(path, **options)

    return read
