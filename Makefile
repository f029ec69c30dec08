PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: report test studies lint benchmarks clean

# Report on the composite example, into reports/.
report: $(VENV)/.installed
	$(BIN)/solvency report balance_sheets/composite.xlsx

test: $(VENV)/.installed-dev
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n auto --dist loadfile -m "not study"

# Against published data, on a Dask cluster, and over many seeds.
studies: $(VENV)/.installed-dev
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n auto --dist loadfile -m study

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# About an hour. Each runs even if an earlier one misses a target.
benchmarks: $(VENV)/.installed-dev
	@status=0; for name in simulation events scale report mixes reading backtest slider triangle policies; do \
		echo "== $$name"; $(BIN)/python benchmarks/$$name.py || status=1; done; \
		echo "== error_bars"; $(BIN)/python tests/error_bars.py || status=1; exit $$status

clean:
	rm -rf $(VENV) build dist *.egg-info

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Name it with: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.installed
