PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable
KERNELS := $(shell find kernels -type f)

.PHONY: run build test test-lowest lint bench wheel-check

run: build
	$(BIN)/python -m harness configs/paper.toml

build: .venv/.built

test: .venv/.built-test
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal

test-lowest:
	.ci/check-lowest $(PYTHON)

lint: .venv/.built-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(CURDIR)/$(BIN):$$PATH" cython-lint $(filter-out %.h,$(KERNELS))
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: build
	$(BIN)/python -m benchmarks

wheel-check: .venv/.built-test
	.ci/check-wheel $(BIN)/python

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: try make PYTHON=python3.11")'
	@echo "Creating a Python environment in .venv."
	@$(PYTHON) -m venv .venv

.venv/.built: pyproject.toml setup.py $(KERNELS) | $(BIN)/python
	@echo "Installing the libraries and compiling the kernels. This takes a few minutes, once."
	@$(INSTALL) .
	@touch $@

.venv/.built-test: pyproject.toml setup.py $(KERNELS) | $(BIN)/python
	@echo "Installing the tools for tests and compiling the kernels. This takes a few minutes."
	@$(INSTALL) ".[test,lint]"
	@touch $@ .venv/.built
