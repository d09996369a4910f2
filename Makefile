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

# The paper's figures and others, in runs/figures/. For vector files: make figures FORMAT=pdf
FORMAT ?= png
INFLUENCE = $(BIN)/influence
FIGURES := runs/figures
DESIGNS := $(foreach design,P-R P-F D-R D-F,runs/designs-$(design).h5)
ENGINES := $(shell find influence_cli -name '*.py' -not -path '*/cli/*' -not -path '*/plots/*')
draw = $(INFLUENCE) render -o $(FIGURES)/$(1).$(FORMAT)

.PHONY: figures gallery
figures: $(DESIGNS) $(patsubst %,runs/%.h5,on-off maps dense raster bifurc slices-kavg slices-alpha \
		heavy-tail heavy-tail-theory transient census collapse)
	$(call draw,on-off) runs/on-off.h5 --kind response
	$(call draw,maps) runs/maps.h5 --kind map
	$(call draw,dense) runs/dense.h5
	$(call draw,raster) runs/raster.h5
	$(call draw,volume) runs/bifurc.h5 --kind volume
	$(call draw,bifurc) runs/bifurc.h5
	$(call draw,slices) runs/slices-kavg.h5 runs/slices-alpha.h5
	$(call draw,designs) $(DESIGNS)
	$(call draw,phase) runs/bifurc.h5 --kind phase
	$(call draw,lyapunov) runs/bifurc.h5 --kind lyapunov
	$(call draw,cobweb) runs/maps.h5 --kind map --kavg 100
	$(call draw,heavy-tail) runs/heavy-tail.h5 runs/heavy-tail-theory.h5
	$(INFLUENCE) compare runs/heavy-tail.h5 runs/heavy-tail-theory.h5 -o $(FIGURES)/compare.$(FORMAT)
	$(call draw,series) runs/transient.h5
	$(call draw,return) runs/transient.h5 --kind return
	$(call draw,census) runs/census.h5
	$(call draw,collapse) runs/collapse.h5

# The small copies that docs/gallery.md shows.
gallery: figures
	$(BIN)/python docs/shrink.py $(FIGURES) docs/images

runs/%.h5: configs/%.toml $(ENGINES) | $(VENV)/.installed
	$(INFLUENCE) run $< -o $@ --overwrite

runs/designs-%.h5: configs/designs.toml $(ENGINES) | $(VENV)/.installed
	$(INFLUENCE) run $< -o $@ --overwrite --set design=$*

runs/%-theory.h5: configs/%.toml $(ENGINES) | $(VENV)/.installed
	$(INFLUENCE) run $< -o $@ --overwrite --set engine=mean-field

clean:
	rm -rf $(VENV) build dist

$(VENV)/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

$(VENV)/.installed-%: $(VENV)/.installed
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[$*]"
	touch $@
