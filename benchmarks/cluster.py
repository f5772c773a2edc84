"""The time of `ccgbank parse` alone, with one Dask worker and with two.

    python benchmarks/cluster.py MODEL FILE [OPTION OF PARSE...]

The client, the scheduler and the workers all run on this machine. A time is that of the whole
command, on workers that have parsed before, as those of a standing cluster have. One worker and
two take turns, so that a slow spell of the machine does not decide the ratio.
"""

import argparse
import filecmp
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from distributed import Client, LocalCluster

ROUNDS = 3
WARM_UP = "Some words to load the kernels with.\n\n" * 10_000


def parse(*arguments):
    """The seconds that the command takes, and those that its own process computes for."""
    command = [sys.executable, "-m", "ccgbank_tools", "parse", *map(str, arguments)]
    start, before = time.perf_counter(), children_cpu()
    subprocess.run(command, check=True)
    return time.perf_counter() - start, children_cpu() - before


def children_cpu():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def on_cluster(workers, model, arguments, scratch):
    """The times of `parse`, then the CPU seconds of the scheduler and of the workers."""
    cluster = LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:

        def cpu():
            return time.process_time(), sum(client.run(time.process_time).values())

        remote = model, "--scheduler", cluster.scheduler_address
        parse(*remote, scratch / "warm-up", "-o", scratch / "warm")
        before = cpu()
        times = parse(*remote, *arguments)
        return *times, *(end - start for start, end in zip(before, cpu(), strict=True))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", type=Path)
    parser.add_argument("file", type=Path)
    parser.add_argument("options", nargs=argparse.REMAINDER, help="passed on to `ccgbank parse`")
    given = parser.parse_args()
    model, arguments = given.model, [given.file, *given.options]
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        (scratch / "warm-up").write_text(WARM_UP)
        parse(model, scratch / "warm-up", "-o", scratch / "warm")
        rows = [("local", parse(model, *arguments, "-o", scratch / "local"))]
        for workers, name in [(1, "one worker"), (2, "two workers")] * ROUNDS:
            times = on_cluster(workers, model, [*arguments, "-o", scratch / name], scratch)
            rows.append((name, times))
            if not filecmp.cmp(scratch / "local", scratch / name, shallow=False):
                sys.exit(f"the output of {name} differs from the local one")
    print(f"{'':12}{'seconds':>15}{'client CPU':>15}{'scheduler CPU':>15}{'workers CPU':>15}")
    for name, row in rows:
        print(f"{name:12}" + "".join(f"{value:15.1f}" for value in row))
    seconds = [row[0] for _, row in rows[1:]]
    gains = [one / two for one, two in zip(seconds[::2], seconds[1::2], strict=True)]
    each = ", ".join(f"{gain:.2f}" for gain in gains)
    print(f"two workers are {statistics.median(gains):.2f} times as fast as one (median of {each})")
    print("the outputs are the same")


if __name__ == "__main__":
    main()
