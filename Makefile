MODEL ?= casares
ARGS ?=
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif
FOREIGN ?= .venv/foreign

.PHONY: estimate report data install test test-slow test-wheel test-windows test-arm lint typecheck bench sbc compare-dynare docs tutorials

estimate: .venv/.package
	@$(BIN)/estimate run "$(MODEL)" $(ARGS)

report: .venv/.package
	@$(BIN)/estimate report "runs/$(basename $(notdir $(MODEL)))" --open $(ARGS)

data: .venv/.package
	@$(BIN)/estimate data fetch "$(MODEL)" $(ARGS)

install: .venv/.tools

test: .venv/.tools
	$(BIN)/pytest -n auto --maxprocesses 8 --dist worksteal $(ARGS)

test-slow: .venv/.tools
	ESTIMATE_TEST_PYTHON="$(PYTHON)" $(BIN)/pytest -m slow -n auto --maxprocesses 8 --dist loadfile $(ARGS)

test-wheel: .venv/.tools
	ESTIMATE_TEST_PYTHON="$(PYTHON)" $(BIN)/pytest -m slow tests/test_installation.py $(ARGS)

test-windows: .venv/.package
	$(BIN)/python -m tests.systems.windows "$(FOREIGN)/windows"

test-arm: .venv/.package
	$(BIN)/python -m tests.systems.arm "$(FOREIGN)/arm"

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports

typecheck: .venv/.tools
	$(BIN)/mypy

docs: .venv/.tools
	$(BIN)/python -m sphinx --quiet --fail-on-warning --conf-dir docs . docs/_site $(ARGS)
	@echo "The manual is in docs/_site/index.html"

tutorials: .venv/.tools
	$(BIN)/python -m docs.tools.tutorials $(ARGS)

bench: .venv/.tools
	$(BIN)/python -m tests.benchmarks $(ARGS)

sbc: .venv/.tools
	$(BIN)/python -m tests.samplers.calibration $(ARGS)

compare-dynare: .venv/.package
	@$(BIN)/python -m tests.oracle.compare "$(or $(MODELS),tests/modfile/models)" $(ARGS)

$(BIN)/activate:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed. Name one, as in: make PYTHON=python3.12 estimate")'
	$(PYTHON) -m venv .venv || { rm -f $@; exit 1; }

.venv/.package: pyproject.toml | $(BIN)/activate
	@echo "Installing the package into .venv"
	@$(BIN)/python -m pip install --quiet --editable .
	@$(BIN)/python -m compileall -q estimate
	@touch $@

.venv/.tools: pyproject.toml | $(BIN)/activate
	@echo "Installing the package and its development tools into .venv"
	@$(BIN)/python -m pip install --quiet --editable ".[dev]"
	@touch .venv/.package $@
