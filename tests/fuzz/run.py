"""Fuzz the readers with atheris: `python tests/fuzz/run.py [--seconds N] [READER...]`.

Any exception but `InputError` is a finding, and so is an input that takes over ten seconds or
2 GB. Each reader's corpus, log and findings stay in `out/fuzz/READER`, and the next run goes on
from that corpus. `--replay FILE` runs one finding again.
"""

from __future__ import annotations

import argparse
import os
import re
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from itertools import count
from pathlib import Path

ROOT = Path(__file__).parents[2]
sys.path.append(str(ROOT / "tests/helpers"))  # the readers' samples
OUT = ROOT / "out" / "fuzz"
MEMORY = Path("/dev/shm")
MOST_MIB = 2048
MAXRSS_IN_MIB = 2**20 if sys.platform == "darwin" else 2**10
LIMITS = ["-timeout=10", f"-rss_limit_mb={MOST_MIB}", "-max_len=4096"]
DONE = re.compile(r"^Done (\d+) runs in (\d+) second", re.MULTILINE)
KERNEL = re.compile(r"^@(kernel|inner|inlined|fused|apart|reassociated)\b", re.MULTILINE)


def modules_with_kernels() -> list[str]:
    """These cannot be instrumented, or numba would not compile them."""
    files = (ROOT / "ccgbank_tools").rglob("*.py")
    compiled = (file for file in files if KERNEL.search(file.read_text("utf-8")))
    return [".".join(file.relative_to(ROOT).with_suffix("").parts) for file in compiled]


def until_half_full(run: Callable[[bytes], None]) -> Callable[[bytes], None]:
    """End the process early, as libFuzzer would at its time, once half the memory is taken.

    Categories are interned, so those of earlier inputs would be blamed on an innocent one.
    """
    runs, start = count(1), time.monotonic()

    def watched(data: bytes) -> None:
        run(data)
        number = next(runs)
        used = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // MAXRSS_IN_MIB
        if used > MOST_MIB:  # libFuzzer looks only once a second
            raise MemoryError(f"{used} MiB")
        if used > MOST_MIB // 2:
            print(f"Done {number} runs in {time.monotonic() - start:.0f} second(s)", flush=True)
            os._exit(0)

    return watched


def fuzz(name: str, seconds: int, folder: Path, scratch: Path) -> None:
    """Hand this process to libFuzzer, which ends it."""
    import atheris

    os.environ.update(NUMBA_BOUNDSCHECK="1", NUMBA_CACHE_DIR=str(OUT / "kernels"))
    with atheris.instrument_imports(["ccgbank_tools"], exclude=modules_with_kernels()):
        from targets import TARGETS

    target, corpus = TARGETS[name], folder / "corpus"
    corpus.mkdir(exist_ok=True)
    warnings.simplefilter("ignore")
    for number, seed in enumerate(target.seeds):
        (corpus / f"seed-{number}").write_bytes(seed)
        target.run(seed, scratch)  # kernels are compiled now, and not against the clock
    options = [*LIMITS, f"-max_total_time={seconds}", f"-artifact_prefix={folder}/"]
    run = until_half_full(lambda data: target.run(data, scratch))
    atheris.Setup([sys.argv[0], *options, str(corpus)], run)
    atheris.Fuzz()


def survives(name: str, seconds: int, scratch: Path) -> bool:
    """Fuzz a reader in processes of its own, one after another, and say how it went."""
    folder = OUT / name
    folder.mkdir(parents=True, exist_ok=True)
    inputs = 0
    while seconds > 0:
        options = [name, f"--seconds={seconds}", "--child", folder, scratch]
        with (folder / "log").open("wb") as log:
            child = subprocess.run([sys.executable, __file__, *options], stdout=log, stderr=log)
        log_text = (folder / "log").read_text(errors="replace")
        if child.returncode or not (done := DONE.search(log_text)) or not int(done[2]):
            print(f"{name}: FAILED", *log_text.splitlines()[-25:], sep="\n    ", flush=True)
            return False
        inputs, seconds = inputs + int(done[1]), seconds - int(done[2])
    print(f"{name}: nothing found in {inputs:,} inputs", flush=True)
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("readers", nargs="*", metavar="READER", help="by default, all")
    parser.add_argument("--seconds", type=int, default=600, help="for each reader")
    parser.add_argument("--replay", type=Path, metavar="FILE")
    parser.add_argument("--child", nargs=2, type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.child:
        fuzz(options.readers[0], options.seconds, *options.child)
    from targets import TARGETS

    if options.seconds < 1 or not set(options.readers) <= set(TARGETS):
        parser.error(f"give a second or more, and readers among {', '.join(TARGETS)}")
    with tempfile.TemporaryDirectory(dir=MEMORY if MEMORY.is_dir() else None) as folder:
        scratch = Path(folder, "input")
        if finding := options.replay:
            name = options.readers[0] if options.readers else finding.absolute().parent.name
            TARGETS[name].run(finding.read_bytes(), scratch)
            return
        results = [survives(name, options.seconds, scratch) for name in options.readers or TARGETS]
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
