# Each target sets up what it needs in .venv. Only Python 3.11 or later and make are assumed.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt $(PIP_ARGS)

.PHONY: demo test test-long lint bench servers

demo: .venv/.installed
	$(BIN)/desaltwin demo $(ARGS)

test: .venv/.installed-test servers
	$(BIN)/pytest -n auto --dist loadfile -m "not long" $(ARGS)

test-long: .venv/.installed-test
	$(BIN)/pytest -n auto -m long $(ARGS)

lint: .venv/.installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.installed-test servers
	$(BIN)/python -m benchmarks $(ARGS)

servers:
	@sh .ci/install-servers

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Python 3.11 or later is needed. Name one with: make PYTHON=python3.12"; exit 1; }
	@sh .ci/make-venv "$(PYTHON)"

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing desaltwin into .venv; the first time takes a minute or two."
	$(INSTALL) -e .
	@touch $@

.venv/.installed-test: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing desaltwin and its test tools into .venv."
	$(INSTALL) -e '.[test]'
	@touch .venv/.installed $@
