PYTHON ?= python3
FILE ?= instances/four-parties.soc
BIN := .venv/bin

.PHONY: run test lint data benchmarks

run: .venv/installed
	$(BIN)/exactk solve "$(FILE)"

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

data: .venv/installed
	$(BIN)/python -m benchmarks.fetch $(ARGS)

benchmarks: .venv/installed-dev .venv-peers/installed
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[plot,xlsx]'
	touch $@

# pref_voting holds numba back, though it runs with a later one. The tests should use the one that users get.
.venv/installed-dev: pyproject.toml | $(BIN)/python
	EXACTK_SKIP_COMPILE=1 $(BIN)/pip install --quiet --editable '.[dev]'
	$(BIN)/pip install --quiet --upgrade --upgrade-strategy eager --no-warn-conflicts --editable .
	touch $@

# Two peers are GPL, and their solvers clash with OR-Tools in one process, so they live apart.
.venv-peers/installed: Makefile
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet igraph==1.0.0 corankco==7.2.0 PuLP==3.3.2 highspy==1.16.1
	touch $@
