# Every target creates .venv and installs what it needs. Only Python 3.11 or later is required.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo install test examples tutorials lint package-test validation bench clean

demo: install
	$(BIN)/fishstock aspm horse-mackerel-2014 --out results/horse-mackerel-2014

install: $(VENV)/.has-package

test: $(VENV)/.has-test
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

examples: $(VENV)/.has-test $(VENV)/.has-tutorials
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 -m examples
	$(BIN)/python tutorials/build.py --check

tutorials: $(VENV)/.has-tutorials
	$(BIN)/python tutorials/build.py

lint: $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

package-test: install
	$(BIN)/python .ci/package_test.py

validation: install
	$(BIN)/python -m benchmarks.validation

bench: install
	$(BIN)/python -m benchmarks.speed

clean:
	rm -rf $(VENV) build dist

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fishstock needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-package: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	@touch $@
