PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
SOURCES := pyproject.toml setup.py $(shell find -L strikebook -name '*.py' -o -name '*.toml' -o -name '*.xml' -o -name '*.txt' \
	-o -name '*.html' -o -name '*.css' -o -name '*.js' -o -name '*.svg')

.PHONY: demo test test-source test-installed lint bench install clean

demo: install
	$(BIN)/strikebook stress

# The source is tested while it compiles. Then the installed build is tested, on Ray too.
test: $(VENV)/.dev
	@$(MAKE) --no-print-directory -j2 test-installed test-source

test-source: lint
	@$(BIN)/python -m compileall -q strikebook/*/ strikebook/*.py
	$(BIN)/python -m pytest --ignore tests/cli

test-installed: $(VENV)/.dev install
	$(BIN)/python -m pytest tests/cli -p no:cacheprovider

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict --cache-dir $(VENV)/mypy-cache -p strikebook
	$(BIN)/lint-imports

bench: install
	$(BIN)/python benchmarks/throughput.py
	$(BIN)/python benchmarks/quotes.py
	$(BIN)/python benchmarks/gateway.py
	$(BIN)/python benchmarks/failover.py
	$(BIN)/python benchmarks/overshoot.py

install: $(VENV)/.installed

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: $(SOURCES) | $(BIN)/python
	@echo "Installing and compiling, which takes a few minutes..."
	@rm -rf build
	$(BIN)/python -m pip install --quiet .
	@$(BIN)/strikebook --version
	@touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet $$($(BIN)/python -c 'import tomllib; \
		project = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
		print(*project["dependencies"], *project["optional-dependencies"]["dev"])')
	@touch $@

clean:
	rm -rf $(VENV) build dist *.egg-info
