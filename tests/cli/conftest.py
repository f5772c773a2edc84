from functools import cache

import pytest
from faults_samples import family


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """The file of a family's model."""

    @cache
    def file(name="shift-reduce"):
        path = tmp_path_factory.mktemp("model") / "model.ccg"
        family(name).save(path)
        return path

    return file


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write a file in the test's folder, which is also the working one."""
    monkeypatch.chdir(tmp_path)

    def file(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return tmp_path / name

    return file
