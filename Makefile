PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SOURCES := core plugins backends
BUILD_INPUTS := pyproject.toml setup.py $(shell find $(SOURCES) -name '*.pyx' -o -name '*.pxd')

.PHONY: run install test test-core test-plugins lint docs clean

run: $(VENV)/installed
	$(BIN)/riskbound solve examples/commute.yaml

install: $(VENV)/installed

# Two processes, and no pytest-xdist: its threads would keep the solver from forking, which the tests must cover.
test: $(VENV)/installed
	$(MAKE) -j2 --keep-going test-core test-plugins

test-core: $(VENV)/installed
	$(BIN)/python -m pytest -p no:cacheprovider --ignore tests/plugins

test-plugins: $(VENV)/installed
	$(BIN)/python -m pytest -p no:cacheprovider tests/plugins

lint: $(VENV)/lint-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/docs-installed
	$(BIN)/mkdocs build --strict

clean:
	rm -rf $(VENV) build site .tox
	find $(SOURCES) -name '*.so' -delete

$(VENV)/installed: $(BUILD_INPUTS)
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[test]'
	$(BIN)/python -m compileall -q $(SOURCES)
	touch $@

$(VENV)/lint-installed: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable '.[test,lint]'
	touch $@

$(VENV)/docs-installed: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable '.[docs]'
	touch $@
