PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test lint bench clean

# The paper's bifurcation volume, and its figure: runs/bifurc.h5 and runs/bifurc.png.
run: $(VENV)/.installed
	$(BIN)/influence run configs/bifurc.toml --overwrite
	$(BIN)/influence render runs/bifurc.h5

test: $(VENV)/.installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 $(TEST_FLAGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# All benchmarks, or those named: make bench ONLY="grid census"
bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks $(ONLY)

clean:
	rm -rf $(VENV) build dist

$(VENV)/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

$(VENV)/.installed-%: $(VENV)/.installed
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[$*]"
	touch $@
