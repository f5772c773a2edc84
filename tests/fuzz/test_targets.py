"""A brief seeded run of each fuzz target, without atheris, which keeps the targets working."""

import runpy
from pathlib import Path
from random import Random

import pytest

TARGETS = runpy.run_path(str(Path(__file__).with_name("targets.py")))["TARGETS"]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", TARGETS)
def test_a_target_reads_its_seeds_and_raises_only_input_errors_when_they_change(name, tmp_path):
    target, generator, file = TARGETS[name], Random(name), tmp_path / "input"
    file.write_bytes(target.seeds[0][1:])
    target.read(file, target.seeds[0][0])
    for _ in range(100):
        seed = generator.choice(target.seeds)
        place, source = (generator.randrange(1, len(seed)) for _ in range(2))
        cut, copied = (generator.randrange(6) for _ in range(2))
        target.run(seed[:place] + seed[source : source + copied] + seed[place + cut :], file)
