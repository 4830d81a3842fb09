PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# Outside pip's throwaway environment, one build can reuse the files of the last.
INSTALL := $(PIP) --no-build-isolation --editable
COMPILE := $(BIN)/python setup.py --quiet build_ext --inplace
LISTED = $$($(BIN)/python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))$(1))')
KERNELS := $(shell find kernels -type f)
HOOKS := $(wildcard tests/kernels/*.pyx)

.PHONY: run build test test-lowest lint bench wheel-check check-windows check-arm check-sanitizers

run: build
	$(BIN)/python -m harness configs/paper.toml

build: .venv/.built

test: .venv/.built-test
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal $(TESTS)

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

check-windows check-arm check-sanitizers: .venv/.built-test
	checks/$(@:check-%=%).sh

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: try make PYTHON=python3.11")'
	@echo "Creating a Python environment in .venv."
	@$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	@echo "Installing the libraries and compiling the kernels. This takes a few minutes, once."
	@$(PIP) $(call LISTED,["build-system"]["requires"])
	@# pip uses one core, so the libraries are installed while the kernels compile.
	@$(PIP) $(call LISTED,["project"]["dependencies"]) & libraries=$$!; \
		$(COMPILE); compiled=$$?; wait $$libraries && exit $$compiled
	@$(INSTALL) .
	@touch $@ .venv/.built

.venv/.tools: .venv/.installed
	@echo "Installing the tools for tests."
	@$(INSTALL) ".[test,lint]"
	@touch $@

.venv/.built: .venv/.installed setup.py $(KERNELS)
	$(COMPILE)
	@touch $@

.venv/.built-test: .venv/.tools setup.py $(KERNELS) $(HOOKS)
	HARNESS_HOOKS=1 $(COMPILE)
	@touch $@ .venv/.built
