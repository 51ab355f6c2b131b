PYTHON ?= python3
BIN := .venv/bin
PNBENCH := $(BIN)/pnbench
BASELINES := $(basename $(notdir $(wildcard configs/regression/*.yaml)))

.PHONY: quickstart figures test lint regression baselines

quickstart: .venv/base.installed
	$(PNBENCH) run quickstart

figures: .venv/base.installed
	$(PNBENCH) reproduce $(if $(filter-out 0,$(FULL)),--full)

test: lint regression
	$(BIN)/pytest -n 2

lint: .venv/dev.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

regression baselines: .venv/dev.installed
	@set -e; for name in $(BASELINES); do \
	  $(PNBENCH) run regression/$$name --no-figures; \
	  $(PNBENCH) check results/regression/$$name --baseline results/baselines/$$name \
	    $(if $(filter baselines,$@),--update); \
	done

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/base.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/%.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	@touch $@
