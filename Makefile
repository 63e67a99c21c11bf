MODEL ?= casares
PYTHON ?= python3
ARGS ?=
BIN := .venv/bin

.PHONY: estimate report data install test test-slow test-wheel lint typecheck bench

estimate: .venv/.package
	@$(BIN)/estimate run "$(MODEL)" $(ARGS)

report: .venv/.package
	@$(BIN)/estimate report "runs/$(basename $(notdir $(MODEL)))" --open $(ARGS)

data: .venv/.package
	@$(BIN)/estimate data fetch "$(MODEL)" $(ARGS)

install: .venv/.tools

test: .venv/.tools
	$(BIN)/pytest -n auto --dist worksteal $(ARGS)

test-slow: .venv/.tools
	$(BIN)/pytest -m slow $(ARGS)

test-wheel: .venv/.tools
	ESTIMATE_TEST_PYTHON="$(PYTHON)" $(BIN)/pytest -m slow tests/test_installation.py $(ARGS)

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports

typecheck: .venv/.tools
	$(BIN)/mypy

bench: .venv/.tools
	$(BIN)/python -m tests.benchmarks $(ARGS)

.PHONY: calibration
calibration: .venv/.tools
	$(BIN)/python -m tests.samplers.calibration $(ARGS)

.PHONY: compare-dynare
compare-dynare: .venv/.package
	@$(BIN)/python -m tests.oracle.compare "$(or $(MODELS),tests/modfile/models)" $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.package: pyproject.toml | $(BIN)/python
	@echo "Installing the package into .venv"
	@$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/.tools: pyproject.toml | $(BIN)/python
	@echo "Installing the package and its development tools into .venv"
	@$(BIN)/python -m pip install --quiet --editable ".[dev]"
	@touch .venv/.package $@
