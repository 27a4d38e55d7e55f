# Each target needs only python3 (3.11 or later) and make. It builds a virtual environment in .venv, and brings it
# up to date whenever pyproject.toml changes.
PYTHON ?= python3
BIN := .venv/bin
# uv installs no bytecode, so Python must be free to keep it: otherwise each start compiles pandas anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint bench

## A NetCDF file and a figure, in demo/
demo: .venv/.has-base
	mkdir -p demo
	$(BIN)/aerocolumn run tower -o demo/tower.nc --plot demo/tower.png

test: .venv/.has-dev
	$(BIN)/pytest -n auto

lint: .venv/.has-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.has-bench
	$(BIN)/python -m benchmarks

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

# The package with one extra, or with none for "base". uv is many times faster than pip, which stands in if it fails.
.venv/.has-%: PROJECT = --editable '.$(if $(filter base,$*),,[$*])'
.venv/.has-%: pyproject.toml | $(BIN)/pip
	{ $(BIN)/pip install --quiet --disable-pip-version-check uv && \
	  $(BIN)/uv pip install --quiet --python $(BIN)/python $(PROJECT); } || $(BIN)/pip install --quiet $(PROJECT)
	@touch $@
