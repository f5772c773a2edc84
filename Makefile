PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The release that the tests and the type checks are run with.
TORCH ?= torch==2.13.0

# Folders of train, dev and test files. UDPipe is trained too, unless BENCH names its models.
TREEBANKS ?= ../shared/treebanks/UD_Tamil-TTB
BENCH ?=
# The tables of docs/results.md to measure again, by default all, and the folder of their data.
TABLES ?=
DATA ?= ../shared
# Arguments for tests/fuzz/run.py.
FUZZ ?=
PYTEST := $(BIN)/pytest -q --numprocesses 2 --dist loadfile

.PHONY: demo kernels test bounds lint installs fuzz bench results

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.dev: $(VENV)/.installed
	$(BIN)/pip install --quiet $(TORCH)
	$(BIN)/pip install --quiet --editable '.[dev,analysis,cluster,neural,spacy]'
	touch $@

demo: $(VENV)/.installed
	$(BIN)/ccgbank run -o out/demo

kernels: $(VENV)/.installed
	$(BIN)/python tests/helpers/list_kernels.py

test: $(VENV)/.dev
	$(PYTEST)

# numba's cache does not know whether a kernel makes these checks, so they get one of their own.
bounds: $(VENV)/.dev
	NUMBA_BOUNDSCHECK=1 PYTHONPATH=$(abspath tests/helpers/overflow) \
		NUMBA_CACHE_DIR=$(abspath $(VENV))/bounds-cache $(PYTEST)

installs: $(VENV)/.dev
	$(BIN)/python tests/helpers/installs.py

fuzz: $(VENV)/.installed
	$(BIN)/pip install --quiet --editable '.[fuzz]'
	$(BIN)/python tests/fuzz/run.py $(FUZZ)

bench: $(VENV)/.installed
	$(BIN)/pip install --quiet --editable '.[bench]'
	$(BIN)/python benchmarks/parsers.py $(TREEBANKS) $(BENCH)

results: $(VENV)/.installed
	$(BIN)/pip install --quiet --editable '.[analysis,bench]'
	$(BIN)/python benchmarks/results.py --data $(DATA) $(TABLES)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
