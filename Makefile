PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# More extras for the tests, such as EXTRAS=cyipopt,energyplus.
EXTRAS ?=

# Tools that come from conda-forge, and the packages of each. `make test-<tool>` runs the tests
# with the tool's name in theirs, in an environment of its own, and fails if one of them skips.
CONDA_TOOLS := pyfmi openmodelica
CONDA_PACKAGES_pyfmi := pyfmi=2.21
CONDA_PACKAGES_openmodelica := omcompiler=1.26.3

# What `make test-lowest` runs: something of each library.
LOWEST := $(VENV)/lowest
LOWEST_TESTS ?= tests/test_comfort_fit.py tests/test_gym.py tests/reports tests/results \
	tests/study/test_pool.py::test_only_workers_with_the_same_versions_get_runs \
	tests/controllers/mpc/test_supervisor.py tests/cli tests/experiment tests/inputs

.PHONY: run test test-slow test-lowest conda-environments $(CONDA_TOOLS:%=test-%)
.PHONY: smoke lint fmus paper paper-quick offices bench modelica-references docs clean

run: $(VENV)/.installed
	$(BIN)/cosim run experiments/s3.toml

fmus: $(VENV)/.installed
	$(BIN)/cosim build experiments/s3.toml --out fmus

# Your own data: make paper ARGS="--set weather.file=… --set occupancy.file=…"
paper: $(VENV)/.installed
	$(BIN)/cosim sweep experiments/paper.toml --out results/paper $(ARGS)

paper-quick: $(VENV)/.installed
	$(BIN)/cosim sweep experiments/paper.toml --out results/paper --days 1 $(ARGS)

# The reference offices of EnergyPlus. ARGS=--all tries every model that comes with the engine.
offices: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[energyplus]'
	$(BIN)/python -m benchmarks.offices $(ARGS)

test: $(VENV)/.installed-dev$(EXTRAS)
	$(BIN)/pytest -n auto -m "not slow"

test-slow: $(VENV)/.installed-dev$(EXTRAS)
	$(BIN)/pytest -n auto -m slow $(if $(findstring energyplus,$(EXTRAS)),--require=energyplus)

# The tests start Python hundreds of times, so the first import must be free to keep its bytecode.
test test-slow test-lowest $(CONDA_TOOLS:%=test-%): export PYTHONDONTWRITEBYTECODE :=

$(CONDA_TOOLS:%=test-%): test-%: $(VENV)/conda/%/.installed
	micromamba run -p $(abspath $(<D)) python -m pytest -n auto -k $* --require=$*

conda-environments: $(CONDA_TOOLS:%=$(VENV)/conda/%/.installed)

test-lowest: $(LOWEST)/.installed$(EXTRAS)
	$(LOWEST)/bin/pytest -n auto $(LOWEST_TESTS)

smoke: $(VENV)/.installed
	$(BIN)/cosim check experiments/*.toml

lint: $(VENV)/.installed-dev$(EXTRAS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# One part alone: make bench ONLY=master
bench: $(VENV)/.installed-dev$(EXTRAS)
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[bench,energyplus]'
	$(BIN)/python -m benchmarks $(ONLY)

# What omc, which must be on the path, gives for the models of the differential suite.
modelica-references: $(VENV)/.installed
	PYTHONPATH=tests $(BIN)/python -m export.differential.remake --all

docs: $(VENV)/.installed
	$(BIN)/python docs/generate.py

clean:
	rm -rf $(VENV) build dist *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	touch $@

$(VENV)/.installed-dev$(EXTRAS): pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[dev$(EXTRAS:%=,%)]'
	touch $@ $(VENV)/.installed

$(VENV)/conda/%/.installed: Makefile pyproject.toml constraints.txt
	rm -rf $(@D)
	micromamba create --quiet -y -p $(abspath $(@D)) --override-channels -c conda-forge \
		python=3.11 pip $(CONDA_PACKAGES_$*)
	$(@D)/bin/python -m pip install --quiet --no-compile -c constraints.txt -e '.[test]'
	touch $@

$(LOWEST)/.installed$(EXTRAS): pyproject.toml tests/lower_bounds.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python tests/lower_bounds.py > $(LOWEST)/bounds.txt
	$(LOWEST)/bin/python -m pip install --quiet --no-compile -c $(LOWEST)/bounds.txt \
		-e '.[comfort,dask,gym,test$(EXTRAS:%=,%)]'
	touch $@
