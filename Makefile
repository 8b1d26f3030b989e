# Every target sets up what it needs in .venv. PYTHON=python3.12 chooses another interpreter.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --only-binary numba,llvmlite -c constraints.txt
# Many tests mostly wait for other processes, so three at a time pay even on two cores.
SIDE_BY_SIDE := -n 3 --dist worksteal

.PHONY: run test test-figures test-slurm test-lowest coverage lint bench docs docs-images

run: .venv/.run
	@$(BIN)/ctm-tui

test: .venv/.dev
	$(BIN)/pytest -q $(SIDE_BY_SIDE)

# These start a SLURM of their own on loopback, which needs root. They mostly wait.
test-slurm: .venv/.dev
	$(BIN)/pytest -q -rs -m slurm -n 3 -k "$(ONLY)" tests/slurm

# Every chart of every analysis, alone, swept and overlaid, at both widths.
test-figures: .venv/.dev
	PYTHONPATH=tests $(BIN)/python -m support.figure_checks $(ONLY)

# How often each result lies within two error bars of the truth. ONLY=otoc takes one analysis.
SEEDS ?= 40
FIRST ?= 0
coverage: .venv/.dev
	@PYTHONPATH=tests $(BIN)/python -m support.survey coverage $(SEEDS) $(FIRST) $(ONLY)

# The oldest direct dependencies that pyproject.toml allows, in an environment of their own.
test-lowest:
	$(PYTHON) -m venv --clear .venv/lowest
	$(PYTHON) tests/support/floors.py > .venv/lowest/floors.txt
	.venv/lowest/bin/python -m pip install --quiet --disable-pip-version-check -c .venv/lowest/floors.txt -e '.[dev]'
	.venv/lowest/bin/pytest -q $(SIDE_BY_SIDE) -W ignore::DeprecationWarning

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The peers get an environment of their own.
bench: .venv/bench/.ready
	PYTHONPATH=tests .venv/bench/bin/python -m benchmarks $(ONLY)

# The manual as a site in site/, built in an environment of its own.
docs: .venv/docs/.ready
	PATH="$(CURDIR)/.venv/docs/bin:$$PATH" NO_MKDOCS_2_WARNING=1 mkdocs build --strict

docs-images: .venv/.dev
	$(BIN)/python tests/support/pictures.py
	PYTHONPATH=tests $(BIN)/python -m support.tutorial_pictures

.venv/.run: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ctm-tui needs Python 3.11 or newer. Try: make PYTHON=python3.11")'
	@echo "Setting up .venv, which takes a minute..."
	$(PYTHON) -m venv .venv
	$(INSTALL) -e .
	@touch $@

.venv/.dev: .venv/.run
	$(INSTALL) -e '.[dev]'
	@touch $@

.venv/bench/.ready: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv/bench
	.venv/bench/bin/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[bench]'
	@touch $@

.venv/docs/.ready: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv/docs
	.venv/docs/bin/python -m pip install --quiet --disable-pip-version-check --only-binary numba,llvmlite -c constraints.txt -e '.[docs]'
	@touch $@
