PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: validate kernels test lint docs bench compare differential

validate: $(VENV)/has-core
	$(BIN)/nhcontact validate --out report

kernels: $(VENV)/has-test
	$(BIN)/python tests/compile_kernels.py

test: kernels
	$(BIN)/pytest -n auto --dist worksteal

lint: $(VENV)/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: $(VENV)/has-docs
	$(BIN)/mkdocs build --strict

bench: $(VENV)/has-bench
	$(BIN)/python -m benchmarks

compare: $(VENV)/has-core
	$(BIN)/python -m comparison

differential: $(VENV)/has-core
	$(BIN)/python -m differential

# A stamp, because a venv that fails half way still leaves its python behind.
# pip 21.3 is the first that makes an editable install from pyproject.toml.
$(VENV)/is-ready:
	@echo "Making a virtual environment in $(VENV)."
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet "pip>=21.3"
	touch $@

# Python compiles the few modules that it imports sooner than pip would compile them all.
$(VENV)/has-%: pyproject.toml | $(VENV)/is-ready
	@echo "Installing. Where pybullet has no wheel, as on Python 3.12 and later, building it takes minutes."
	$(BIN)/python -m pip install --quiet --no-compile --editable ".$(if $(filter core,$*),,[$*])"
	touch $@
