"""Write the lists of kernels that `run` and `parse` compile ahead, by watching them on the sample.

python tests/helpers/list_kernels.py [FOLDER]
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from ccgbank_tools.cli import KERNEL_LISTS, main
from ccgbank_tools.runtime import loading
from ccgbank_tools.runtime.kernel_lists import write_list


def watch(file, *arguments):
    """Run a command in this process, and list the kernels that it loads."""
    uses, loaded = {}, loading.loaded
    loading.loaded = lambda *use: loaded(*uses.setdefault(use, use))
    try:
        main(list(arguments))
    finally:
        write_list(uses, Path(file))


def write_lists(folder):
    """Watch each command in a process of its own."""
    with tempfile.TemporaryDirectory() as scratch:
        for command in (["run", "-o", "out"], ["parse", "out/model.ccg", "out/gold.conllu"]):
            file = folder.resolve() / KERNEL_LISTS[command[0]].name
            watching = [sys.executable, Path(__file__).resolve(), file, *command]
            subprocess.run(watching, cwd=scratch, stdout=subprocess.DEVNULL, check=True)


if __name__ == "__main__":
    if len(sys.argv) > 2:
        watch(*sys.argv[1:])
    else:
        write_lists(Path(sys.argv[1]) if sys.argv[1:] else KERNEL_LISTS["run"].parent)
