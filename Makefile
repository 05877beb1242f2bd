# Every target sets up its own environment in $(VENV).
VENV ?= .venv
NEW_ENOUGH = import sys; sys.exit(sys.version_info < (3, 11))
PYTHON ?= $(shell for p in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$p -c '$(NEW_ENOUGH)' 2>/dev/null && echo $$p && break; done)
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable
PYTEST = OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 \
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4

.PHONY: run test test-slow lint docs

# Each run gets the first free folder of results/run-1, results/run-2, ...
run: $(VENV)/.has-package
	@n=1; while [ -e results/run-$$n ]; do n=$$((n + 1)); done; \
	$(BIN)/uavmarket run --out results/run-$$n

test: $(VENV)/.has-test
	@# Many tests start a process, which would otherwise compile the source where caching is off.
	@$(BIN)/python -m compileall -q market scenarios agents analysis classroom cli
	$(PYTEST) --dist loadfile --no-loadscope-reorder -m "not slow"

test-slow: $(VENV)/.has-test
	$(PYTEST) -m slow

# Only this needs Node, for the linter of the browser's scripts.
lint: $(VENV)/.has-test $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/basedpyright --pythonpath $(BIN)/python
	$(BIN)/lint-imports
	npx --yes @biomejs/biome@2.6.11 lint --error-on-warnings

# A warning, such as one of a broken link, is an error.
docs: $(VENV)/.has-docs
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs/site \
		--doctree-dir build/doctrees . build/docs
	@echo "Open build/docs/index.html"

$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "uavmarket needs Python 3.11 or newer; found none."; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-package: pyproject.toml | $(BIN)/pip
	@echo "Installing into $(VENV); this takes a minute, once."
	$(INSTALL) .
	@touch $@

$(VENV)/.has-test: pyproject.toml | $(BIN)/pip
	$(INSTALL) '.[test,cluster,fast]'
	@touch $@ $(VENV)/.has-package

$(VENV)/.has-lint: pyproject.toml | $(BIN)/pip
	$(INSTALL) '.[lint]'
	@touch $@

$(VENV)/.has-docs: pyproject.toml | $(BIN)/pip
	$(INSTALL) '.[docs]'
	@touch $@ $(VENV)/.has-package
