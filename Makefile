PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
INSTALL := HARNESS_NO_KERNELS=1 $(PIP) --no-build-isolation --editable
COMPILE := $(BIN)/python setup.py --quiet build_ext --inplace
PYTEST := $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal
# The tests start hundreds of processes, which would each compile every module again.
unexport PYTHONDONTWRITEBYTECODE
# pip uses one core, so it works while the kernels compile.
AT_ONCE := --no-print-directory --silent --jobs 2
KERNELS := $(shell find kernels -type f)
HOOKS := $(wildcard tests/kernels/*.pyx)

.PHONY: run build build-test test test-slow test-lowest lint bench wheel-check check-windows check-arm check-old-cpu check-sanitizers

run: build
	$(BIN)/python -m harness configs/paper.toml

build:
	@$(MAKE) $(AT_ONCE) .venv/.installed .venv/.built

build-test:
	@$(MAKE) $(AT_ONCE) .venv/.tools .venv/.built-test

test: build-test
	$(PYTEST) -m "not slow" $(TESTS)

test-slow: build-test
	$(PYTEST) -m slow $(TESTS)

test-lowest:
	.ci/check-lowest $(PYTHON)

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@PATH="$(CURDIR)/$(BIN):$$PATH" cython-lint $(filter-out %.h,$(KERNELS)) $(HOOKS)
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: build
	$(BIN)/python -m benchmarks

wheel-check:
	.ci/check-wheel $(PYTHON)

check-windows check-arm check-old-cpu check-sanitizers: build-test
	checks/$(@:check-%=%).sh

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: try make PYTHON=python3.11")'
	@$(PYTHON) -c 'import sys, sysconfig; sysconfig.get_config_var("Py_GIL_DISABLED") and sys.exit("Free-threaded Python is not supported: try make PYTHON=python3.11")'
	@echo "Creating a Python environment in .venv."
	@$(PYTHON) -m venv .venv

.venv/.cython: pyproject.toml | $(BIN)/python
	@echo "Installing the libraries and compiling the kernels. This takes a few minutes, once."
	@$(PIP) $$($(BIN)/python -c 'import tomllib; print(*tomllib.load(open("$<", "rb"))["build-system"]["requires"])')
	@touch $@

.venv/.installed: .venv/.cython
	@$(INSTALL) .
	@touch $@

.venv/.tools: .venv/.cython
	@echo "Installing the tools for tests."
	@$(INSTALL) ".[test,lint]"
	@touch $@ .venv/.installed

.venv/.built: .venv/.cython setup.py $(KERNELS)
	$(COMPILE)
	@touch $@

.venv/.built-test: .venv/.cython setup.py $(KERNELS) $(HOOKS)
	HARNESS_HOOKS=1 $(COMPILE)
	@touch $@ .venv/.built
