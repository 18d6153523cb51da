PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint bench image-test

demo: $(VENV)/.has-stcli
	@$(BIN)/stcli demo

test: $(VENV)/.has-test
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4

# CASES picks some, as in `make bench CASES="scans fixes"`; `all` adds the largest.
bench: $(VENV)/.has-stcli
	$(BIN)/python -m benchmarks $(CASES)

image-test:
	deploy/image-test

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(VENV)/.has-stcli: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "stcli needs Python 3.11 or later: try make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	@touch $@

.PRECIOUS: $(VENV)/.has-%
$(VENV)/.has-%: $(VENV)/.has-stcli
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[$*]'
	@touch $@
