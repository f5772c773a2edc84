from pathlib import Path
from typing import NamedTuple

import pytest

from ccgbank_tools.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(scope="session")
def shared():
    """The folder of real treebanks and corpora that may lie beside the project."""
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "treebanks").is_dir():
        pytest.skip("no real treebanks beside the project")
    return folder


@pytest.fixture
def ccgbank(capsys):
    """Run the command in this process."""

    def run(*arguments):
        try:
            main([str(argument) for argument in arguments])
            status = 0
        except SystemExit as stop:
            status = stop.code or 0
        return Outcome(status, *capsys.readouterr())

    return run
