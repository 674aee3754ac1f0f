PYTHON ?= python3
VENV ?= .venv
EXTRAS ?= dev
BIN := $(VENV)/bin
READY := $(VENV)/installed-$(EXTRAS)
export PATH := $(abspath $(BIN)):$(PATH)

.PHONY: install demo test lint benchmark

install: $(READY)

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable ".[$(EXTRAS)]"
	$(BIN)/python -m compileall -q server plugins clients/python
	$(BIN)/python -m fairsky.solve.compile
	touch $@

demo: $(READY)
	$(BIN)/fairsky demo

test: $(READY)
	$(BIN)/pytest -n 2 --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint
	$(BIN)/buf format --diff --exit-code
	$(BIN)/python protos/generate.py --check
	$(BIN)/python protos/reference.py --check

benchmark: $(READY)
	$(BIN)/python -m benchmarks --write
