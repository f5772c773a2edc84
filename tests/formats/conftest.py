import pytest


@pytest.fixture
def file(tmp_path):
    """Write a text in the test's folder."""

    def write(text, name="file"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write
