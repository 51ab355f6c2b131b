PYTHON ?= python3
BIN := .venv/bin
PNBENCH := $(BIN)/pnbench
BASELINES := $(basename $(notdir $(wildcard configs/regression/*.yaml)))

.PHONY: quickstart figures record pages bench test test-all lint regression baselines rounding

quickstart: .venv/base.installed
	$(PNBENCH) run quickstart

IS_FULL := $(filter-out 0,$(FULL))

figures: .venv/$(if $(IS_FULL),cnn,base).installed
	$(PNBENCH) reproduce $(if $(IS_FULL),--full) $(MINUTES:%=--minutes %) $(PAPERS:%=--paper %)

RECORD := PYTHONPATH=scripts $(BIN)/python -m record

record: .venv/cnn.installed
	$(RECORD) make $(MINUTES:%=--minutes %) $(PAPERS:%=--paper %)

pages: .venv/base.installed
	$(RECORD) pages

# The sparse text set of benchmarks/kernels.py.
TEXT ?= rcv1

# Status 1 says that a run failed, which is a result here: some libraries do on some data.
bench: .venv/peers.installed .venv/peers-python/installed .venv/peers-r/installed
	set -e; for name in speed-untuned benchmarks/structured.yaml benchmarks/covariance.yaml \
	    benchmarks/datafits.yaml speed-tuned speed-threads scale; do \
	  $(PNBENCH) run $$name --force --skip-missing || [ $$? = 1 ]; \
	done
	$(BIN)/python benchmarks/wspn_limits.py
	$(BIN)/python benchmarks/kernels.py $(TEXT)
	$(BIN)/python benchmarks/text_memory.py
	$(BIN)/python benchmarks/handover.py
	$(BIN)/python benchmarks/regression_rates.py
	$(BIN)/python benchmarks/gate_rates.py

PYTEST := $(BIN)/pytest -n 2 --dist worksteal

test: lint regression
	$(PYTEST) -m "not slow"

test-all: .venv/peers.installed test
	$(PYTEST) -m slow

SEEDS ?= 1 2 3 4 5 6 7 8 9 10

rounding: .venv/dev.installed .venv/peers.installed
	$(BIN)/python scripts/check_rounding.py $(SEEDS) $(if $(QUICK),--quick)

lint: .venv/dev.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

regression: $(BASELINES:%=regression-%)

baselines: $(BASELINES:%=baseline-%)

CHECK = $(PNBENCH) run regression/$* --no-figures && \
	$(PNBENCH) check results/regression/$* --baseline results/baselines/$*

regression-%: .venv/dev.installed
	@$(CHECK) --report results/regression/$*/check.md

baseline-%: .venv/dev.installed
	@$(CHECK) --update

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/base.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/peers.installed: .venv/base.installed scripts/install_peers.py
	$(BIN)/python scripts/install_peers.py
	@touch $@

# adelie needs NumPy 1, and conda-forge's glassoFast an older R. copt is slow without numba.
.venv/peers-python/installed: | $(BIN)/python
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet adelie copt numba spams-bin
	@touch $@

CONDA ?= $(firstword $(shell command -v micromamba; command -v mamba; command -v conda; true))

.venv/peers-r/installed: | $(BIN)/python
ifeq ($(CONDA),)
	@echo "glassoFast is left out, since it needs micromamba, mamba or conda."
else
	$(CONDA) create --yes --quiet --prefix $(abspath $(@D)) --channel conda-forge r-glassofast
	@touch $@
endif

.venv/%.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet $(if $(PYTHONDONTWRITEBYTECODE),,--no-compile) --editable '.[$*]'
	@touch $@
