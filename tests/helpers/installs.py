"""The full check of installing, which `make installs` runs. The suite has a quick one.

A wheel, an sdist and a git URL each go into a new environment, without extras. The wheel compiles
its own kernels, unless `--reuse-kernels` is given. It then runs every command, with any further
kernels that the checkout has. With `--oldest`, only the wheel is checked, and with the oldest
release of each dependency that the project allows.
"""

import json
import shlex
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
from os import environ
from pathlib import Path

from glossed_samples import toolbox

ROOT = Path(__file__).parents[2]
FILES = {
    "text.txt": "The doctor wrote a letter. Kim likes cheese from Paris.\n" * 20,
    "tagged.txt": "Birds|NOUN|NP sing|VERB|S\\NP\n",
    "igt.txt": toolbox(),
    "pairs.tsv": "The farmer who sold the horse smiled.\tThe farmer smiled.\n",
    "facts.tsv": "Kim\twrote\tEmma\n",
    "blanks.jsonl": '{"words": ["Kim", "wrote", "Emma"], "entities": [0, 2], "blank": 2}\n',
}
WITHOUT_EXTRAS = """
convert out/gold.conllu -o bank
spec out/gold.conllu
train out/gold.conllu -o chart.ccg --parser chart
train out/gold.conllu -o network.ccg --scorer structured
info chart.ccg
parse chart.ccg text.txt --to logic
tag out/model.ccg out/gold.conllu
derive tagged.txt
evaluate out/gold.conllu out/parsed.conllu
export bank/gold.auto --to prolog -o gold.pl
simplify gold.pl
show bank/gold.auto -o gold.html
show bank/gold.auto -o gold.svg
show bank/gold.auto -o gold.tex
induce out/gold.conllu -o induced.ccg
cluster text.txt -o clusters --clusters 4
prototypes extract igt.txt --english out/model.ccg -o prototypes.txt
prototypes train out/gold.conllu -o grammar
prototypes evaluate grammar out/gold.conllu
prototypes parse grammar out/gold.conllu
ground train out/model.ccg blanks.jsonl --facts facts.tsv -o grounding
ground fill grounding blanks.jsonl
ground evaluate grounding blanks.jsonl
"""
WITH_EXTRAS = {
    "complexity train out/model.ccg pairs.tsv -o ranker": "analysis",
    "complexity features out/model.ccg text.txt": "analysis",
    "convert out/gold.conllu -o bank --scheduler 127.0.0.1:0": "cluster",
    "parse out/model.ccg text.txt --scheduler 127.0.0.1:0": "cluster",
    "train out/gold.conllu -o neural.ccg --scorer bilstm": "neural",
    "train out/gold.conllu -o neural.ccg --scorer transformer": "neural",
}
SPACY = """
import spacy
nlp = spacy.blank("en")
nlp.add_pipe("ccgbank", config={"model": "out/model.ccg"})
print(*(doc[1].dep_ for doc in nlp.pipe(["Kim left."] * 2, n_process=2)))
"""


def call(*command, cwd=None, status=0, **variables):
    """Run a program that cannot see the checkout, and give all that it printed."""
    kept = {k: v for k, v in environ.items() if not k.startswith(("PYTHONPATH", "NUMBA_", "GIT_"))}
    done = subprocess.run(command, cwd=cwd, env=kept | variables, capture_output=True, text=True)
    assert done.returncode == status, f"{command}\n{done.stdout}{done.stderr}"
    return done.stdout + done.stderr


def project_files():
    """The files of the checkout that git does not ignore."""
    listed = call("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    return [name for name in listed.splitlines() if (ROOT / name).is_file()]


def _copy(names, source, target):
    for name in names:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source / name, target / name)


def distributions(folder, *build_options):
    """What pip is given for a wheel, an sdist and a git URL of the checkout as it now is."""
    clone, dist = folder / "clone", folder / "dist"
    _copy(project_files(), ROOT, clone)
    author = "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"
    for step in (("init",), ("add", "."), (*author, "commit", "--no-verify", "-m", "Test")):
        call("git", *step, cwd=clone)
    call(sys.executable, "-m", "build", "--sdist", "--wheel", "-o", dist, *build_options, clone)
    wheel, sdist = next(dist.glob("*.whl")), next(dist.glob("*.tar.gz"))
    return {"wheel": wheel, "sdist": sdist, "git": f"git+{clone.as_uri()}"}


def copy_kernels(source, target):
    """Save an install the minutes of compiling. Each argument holds the package's folder."""
    kernels = source.glob("ccgbank_tools/**/*.kernel")
    _copy([file.relative_to(source) for file in kernels], source, target)


def check_run(ccgbank, folder, *options, **variables):
    """The whole job works on the bundled sample."""
    call(ccgbank, "run", "-o", "out", *options, cwd=folder, **variables)
    assert json.loads((folder / "out/scores.json").read_text())["uas"] > 70


def _check_commands(programs, folder):
    for name, text in FILES.items():
        (folder / name).write_text(text)
    for line in WITHOUT_EXTRAS.strip().splitlines():
        call(programs / "ccgbank", *shlex.split(line), cwd=folder)
    for line, extra in WITH_EXTRAS.items():
        said = call(programs / "ccgbank", *shlex.split(line), cwd=folder, status=1)
        assert f'pip install ".[{extra}]"' in said, said


def _oldest():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return [each.replace(">=", "==") for each in project["dependencies"]]


def main():
    with tempfile.TemporaryDirectory() as scratch:
        compiled = ROOT if "--reuse-kernels" in sys.argv else None
        pins = _oldest() if "--oldest" in sys.argv else []
        for kind, requirement in distributions(Path(scratch)).items():
            folder = Path(scratch, kind)
            venv.create(folder / "venv", with_pip=True)
            programs, site = folder / "venv/bin", next(folder.glob("venv/lib/*/site-packages"))
            call(programs / "pip", "install", "--no-compile", requirement, *pins)
            if compiled:
                copy_kernels(compiled, site)
            check_run(programs / "ccgbank", folder)
            print(f"{kind}: installs, and runs the sample", flush=True)
            if kind == "wheel":
                compiled = site
                copy_kernels(ROOT, site)
                _check_commands(programs, folder)
                print(f"{kind}: each command runs, or names its extra", flush=True)
                if pins:
                    return
                call(programs / "pip", "install", "--no-compile", f"{requirement}[spacy]")
                assert call(programs / "python", "-c", SPACY, cwd=folder).split() == ["ROOT"] * 2
                print(f"{kind}: spaCy finds the component", flush=True)


if __name__ == "__main__":
    main()
