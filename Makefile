PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
SOURCES := pyproject.toml setup.py $(shell find -L strikebook -name '*.py' -o -name '*.toml' -o -name '*.xml' -o -name '*.txt' \
	-o -name '*.html' -o -name '*.css' -o -name '*.js' -o -name '*.svg' -o -name '*.md' -o -name '*.yaml')
LOCK := requirements.lock
# The lock binds the build's own requirements too. Which variable does that depends on pip's version.
PIP_INSTALL := PIP_CONSTRAINT=$(LOCK) PIP_BUILD_CONSTRAINT=$(LOCK) $(BIN)/python -m pip install --quiet

.PHONY: demo test test-source test-installed test-readme test-packaging test-hosts lint bench install lock clean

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

test-readme: $(VENV)/.dev install
	$(BIN)/python -m pytest tests/release/readme.py -p no:cacheprovider

# Installs the last commit four times, and compiles it twice. `ONLY=interpreted` is the quick half.
test-packaging: $(VENV)/.dev
	$(BIN)/python -m pytest tests/release/installs.py -p no:cacheprovider -k "$(ONLY)"

# Ray nodes in network namespaces, parted by nftables. It needs root, and skips without.
test-hosts: $(VENV)/.dev
	$(BIN)/python -m pytest tests/hosts/partitions.py -p no:cacheprovider -rs

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict --cache-dir $(VENV)/mypy-cache -p strikebook
	$(BIN)/lint-imports

# Give LOBSTER=FILE and CHAIN=FILE for the two that read real data.
LOBSTER ?= $(wildcard ../shared/data/lobster_*.csv)
CHAIN ?= $(or $(wildcard ../shared/data/cboe_*.csv),$(firstword $(wildcard examples/*.csv)))
BENCHMARKS := quotes throughput costs gateway latency scale failover overshoot console

bench: install $(VENV)/.bench
	$(if $(LOBSTER),$(BIN)/python benchmarks/engine.py $(LOBSTER),@echo "engine.py needs LOBSTER=FILE")
	$(BIN)/python benchmarks/chain_quotes.py $(CHAIN)
	@for name in $(BENCHMARKS); do echo "$$name.py"; $(BIN)/python benchmarks/$$name.py || exit; done

install: $(VENV)/.installed

# Keeps each pin that pyproject.toml still allows. `UPGRADE=1` takes the newest of everything.
lock: | $(BIN)/python
	$(BIN)/python -m pip install --quiet 'uv>=0.9,<1'
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --quiet \
		--no-annotate --custom-compile-command 'make lock' $(if $(UPGRADE),--upgrade) -o $(LOCK)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: $(SOURCES) $(LOCK) | $(BIN)/python
	@echo "Installing and compiling, which takes a few minutes..."
	@rm -rf build
	$(PIP_INSTALL) .
	@$(BIN)/strikebook --version
	@touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml $(LOCK) | $(BIN)/python
	@$(BIN)/python -c 'import tomllib; \
		project = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
		print(*project["dependencies"], *project["optional-dependencies"]["$*"], sep="\n")' > $@.txt
	$(PIP_INSTALL) --requirement $@.txt
	@touch $@

clean:
	rm -rf $(VENV) build dist *.egg-info
