import pytest

from flumebench.analysis.importers.files import ReadOptions, read_file


@pytest.fixture
def read(tmp_path):
    """Save text or bytes under a name that says nothing of its kind, and read it."""

    def run(content, **options):
        path = tmp_path / "saved.dat"
        path.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
        return read_file(path, ReadOptions(**options))

    return run
