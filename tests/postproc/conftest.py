import itertools
import warnings

import pytest

from wrfwind import DataWarning, make_atlas


@pytest.fixture(autouse=True)
def _notes_are_read_from_results():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        yield


@pytest.fixture
def atlas(tmp_path):
    """make_atlas into a new file, loaded."""
    numbers = itertools.count()

    def make(inputs, **options):
        with make_atlas(inputs, tmp_path / f"atlases/{next(numbers)}.nc", **options) as dataset:
            return dataset.load()

    return make


@pytest.fixture
def refused(cli, tmp_path):
    """Run a command that must exit with 2 and write nothing, and give its message."""

    def run(command, *arguments, name=None):
        name = name or ("out.csv" if command == "series" else "out.nc")
        folder = tmp_path / "refused"
        result = cli(command, *arguments, "-o", folder / name)
        assert result.returncode == 2, result.stderr
        assert not list(folder.glob("*"))
        return result.stderr.partition("error: ")[2]

    return run
