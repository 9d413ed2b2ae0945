# Every target sets up what it needs in .venv. PYTHON chooses the interpreter, 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# A strict editable install links file by file, so it is redone when the list of files changes.
FILES := $(shell find app domain infra projections -type f -not -path '*/__pycache__/*' | sort | cksum | cut -d' ' -f1)
INSTALLED := $(VENV)/.installed-$(FILES)
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements-dev.txt

.PHONY: demo test lint bench pin clean

demo: $(INSTALLED)
	@$(BIN)/occledger demo

test: $(INSTALLED) $(VENV)/.tools
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

lint: $(INSTALLED) $(VENV)/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p occledger
	$(BIN)/lint-imports

bench: $(INSTALLED) $(VENV)/.tools
	PYTHONPATH=tests $(BIN)/python -m benchmarks $(ARGS)

# Pins the newest releases that pyproject.toml allows.
pin:
	rm -rf build/pin
	$(PYTHON) -m venv build/pin
	build/pin/bin/python -m pip install --quiet --disable-pip-version-check '.[dev]'
	build/pin/bin/python -m pip freeze --exclude occledger > requirements-dev.txt

clean:
	rm -rf $(VENV) build dist *.egg-info .*_cache .hypothesis

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(INSTALLED): pyproject.toml requirements-dev.txt | $(BIN)/python
	$(PIP) --editable . --config-settings editable_mode=strict
	@rm -f $(VENV)/.installed-*
	@touch $@

$(VENV)/.tools: requirements-dev.txt | $(BIN)/python
	$(PIP) --requirement requirements-dev.txt
	@touch $@
