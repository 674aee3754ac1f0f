PYTHON ?= python3
VENV ?= .venv
EXTRAS ?= dev
# Release 0.1.0.
RELEASE := 7c2d202
BIN := $(VENV)/bin
READY := $(VENV)/installed-$(EXTRAS)
export PATH := $(abspath $(BIN)):$(PATH)

.PHONY: install demo test mutate lint benchmark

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

mutate: $(READY)
	nice -n 19 $(BIN)/python -m tests.mutation $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint
	if git cat-file -e $(RELEASE) 2>/dev/null; then \
	    git archive $(RELEASE) buf.yaml protos | $(BIN)/buf breaking --against '-#format=tar'; \
	else echo "buf breaking is skipped: this checkout has no history of the release"; fi
	$(BIN)/buf format --diff --exit-code
	$(BIN)/python protos/generate.py --check
	$(BIN)/python protos/reference.py --check

benchmark: $(READY)
	$(BIN)/python -m benchmarks --write
