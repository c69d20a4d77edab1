PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
SOURCES := pyproject.toml setup.py $(shell find -L strikebook -name '*.py' -o -name '*.toml')

.PHONY: demo test lint bench install clean

demo: install
	$(BIN)/strikebook stress

# The tests import the source in this folder, and compare it with the installed, compiled build.
test: lint
	$(BIN)/python -m pytest

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict -p strikebook
	$(BIN)/lint-imports

bench: install
	$(BIN)/python benchmarks/throughput.py
	$(BIN)/python benchmarks/quotes.py
	$(BIN)/python benchmarks/failover.py
	$(BIN)/python benchmarks/overshoot.py

install: $(VENV)/.installed

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: $(SOURCES) | $(BIN)/python
	@echo "Installing and compiling, which takes a minute or two..."
	@rm -rf build
	$(BIN)/python -m pip install --quiet .
	@$(BIN)/strikebook --version
	@touch $@

$(VENV)/.dev: pyproject.toml | $(VENV)/.installed
	$(BIN)/python -m pip install --quiet $$($(BIN)/python -c 'import tomllib; \
		print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]["dev"])')
	@touch $@

clean:
	rm -rf $(VENV) build dist *.egg-info
