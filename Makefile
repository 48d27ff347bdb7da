PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# More extras for `make test`, such as EXTRAS=cyipopt.
EXTRAS ?=

.PHONY: run test smoke lint fmus paper paper-quick bench docs clean

run: $(VENV)/.installed
	$(BIN)/cosim run experiments/s3.toml

fmus: $(VENV)/.installed
	$(BIN)/cosim build experiments/s3.toml --out fmus

# Your own data: make paper ARGS="--set weather.file=… --set occupancy.file=…"
paper: $(VENV)/.installed
	$(BIN)/cosim sweep experiments/paper.toml --out results/paper $(ARGS)

paper-quick: $(VENV)/.installed
	$(BIN)/cosim sweep experiments/paper.toml --out results/paper --days 1 $(ARGS)

test: $(VENV)/.installed-dev$(EXTRAS)
	$(BIN)/pytest -n auto

smoke: $(VENV)/.installed
	$(BIN)/cosim check experiments/*.toml

lint: $(VENV)/.installed-dev$(EXTRAS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# One part alone: make bench ONLY=master
bench: $(VENV)/.installed-dev$(EXTRAS)
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[bench]'
	$(BIN)/python -m benchmarks $(ONLY)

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
