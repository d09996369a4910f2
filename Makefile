PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test test-slow lint bench clean

# The paper's bifurcation volume, and its figure: runs/bifurc.h5 and runs/bifurc.png.
run: $(VENV)/.installed
	$(BIN)/influence run configs/bifurc.toml --overwrite
	$(BIN)/influence render runs/bifurc.h5

PYTEST = OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(TEST_FLAGS)

test: $(VENV)/.installed-dev
	$(PYTEST) -m "not slow"

# Reference values at full size, and real processes that are killed or queued.
test-slow: $(VENV)/.installed-dev
	$(PYTEST) -m slow

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# All benchmarks, or those named: make bench ONLY="grid census"
bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks $(ONLY)

# The paper's figures and others, in runs/figures/. For vector files: make figures FORMAT=pdf
FORMAT ?= png
RUNS ?= runs
INFLUENCE = $(BIN)/influence
FIGURES := $(RUNS)/figures
ENGINES := $(shell find influence_cli -name '*.py' -not -path '*/cli/*' -not -path '*/plots/*')
BESIDE_THEORY := fixed watts sis ising gleeson
with_theories = $(RUNS)/$(1).h5 $(RUNS)/$(1)-theory.h5 $(RUNS)/$(1)-ame.h5
draw = $(INFLUENCE) render -o $(FIGURES)/$(1).$(FORMAT)

.PHONY: figures gallery
figures: $(patsubst %,$(RUNS)/%.h5,designs on-off maps dense raster bifurc slices-kavg slices-alpha \
		heavy-tail heavy-tail-theory transient twins exponents exponents-theory census collapse best-seeds \
		true-order shuffled watts-sizes watts-window watts-window-ame centola-macy binder zealots zealots-theory \
		at-random hubs-first communities lockdown hysteresis hysteresis-theory) \
		$(foreach name,$(BESIDE_THEORY),$(call with_theories,$(name)))
	$(call draw,on-off) $(RUNS)/on-off.h5 --kind response
	$(call draw,maps) $(RUNS)/maps.h5 --kind map
	$(call draw,dense) $(RUNS)/dense.h5
	$(call draw,raster) $(RUNS)/raster.h5
	$(call draw,volume) $(RUNS)/bifurc.h5 --kind volume
	$(call draw,bifurc) $(RUNS)/bifurc.h5
	$(call draw,slices) $(RUNS)/slices-kavg.h5 $(RUNS)/slices-alpha.h5
	$(call draw,designs) $(RUNS)/designs.h5
	$(call draw,phase) $(RUNS)/bifurc.h5 --kind phase
	$(call draw,lyapunov) $(RUNS)/bifurc.h5 --kind lyapunov
	$(call draw,cobweb) $(RUNS)/maps.h5 --kind map --kavg 100
	$(call draw,heavy-tail) $(RUNS)/heavy-tail.h5 $(RUNS)/heavy-tail-theory.h5
	$(INFLUENCE) compare $(RUNS)/heavy-tail.h5 $(RUNS)/heavy-tail-theory.h5 -o $(FIGURES)/compare.$(FORMAT)
	$(call draw,series) $(RUNS)/transient.h5
	$(call draw,return) $(RUNS)/transient.h5 --kind return
	$(call draw,damage) $(RUNS)/twins.h5 --kind damage
	$(call draw,exponents) $(RUNS)/exponents.h5 $(RUNS)/exponents-theory.h5 --kind lyapunov
	$(call draw,census) $(RUNS)/census.h5
	$(call draw,collapse) $(RUNS)/collapse.h5
	$(call draw,best-seeds) $(RUNS)/best-seeds.h5
	$(call draw,contacts) $(RUNS)/true-order.h5 $(RUNS)/shuffled.h5 --kind course --quantity phi
	$(call draw,fixed) $(RUNS)/fixed.h5 $(RUNS)/fixed-theory.h5 $(RUNS)/fixed-ame.h5
	$(call draw,watts) $(RUNS)/watts.h5 $(RUNS)/watts-theory.h5 $(RUNS)/watts-ame.h5
	$(call draw,sis) $(RUNS)/sis.h5 $(RUNS)/sis-theory.h5 $(RUNS)/sis-ame.h5 --quantity phi
	$(call draw,ising) $(RUNS)/ising.h5 $(RUNS)/ising-theory.h5 $(RUNS)/ising-ame.h5 --quantity phi
	$(call draw,gleeson) $(RUNS)/gleeson.h5 $(RUNS)/gleeson-theory.h5 $(RUNS)/gleeson-ame.h5 --kind course
	$(call draw,watts-sizes) $(RUNS)/watts-sizes.h5 --kind sizes --log xy
	$(call draw,watts-window) $(RUNS)/watts-window.h5 $(RUNS)/watts-window-ame.h5 --axes on,kavg
	$(call draw,centola-macy) $(RUNS)/centola-macy.h5 --of time --above 0.95 --log y
	$(call draw,binder) $(RUNS)/binder.h5 --of binder
	$(call draw,zealots) $(RUNS)/zealots.h5 $(RUNS)/zealots-theory.h5 --group others
	$(call draw,vaccination) $(RUNS)/at-random.h5 $(RUNS)/hubs-first.h5 --group others --share 0:0.45
	$(call draw,communities) $(RUNS)/communities.h5 --group north,south --at mixing=0.02,0.2
	$(call draw,lockdown) $(RUNS)/lockdown.h5 --kind course --share 0:0.55
	$(call draw,hysteresis) $(RUNS)/hysteresis.h5 $(RUNS)/hysteresis-theory.h5 --of magnetization
	$(INFLUENCE) render $(RUNS)/bifurc.h5 -o $(FIGURES)/bifurc.html
	$(INFLUENCE) analyze --kavg 0.1:20 -o $(FIGURES)/branches.$(FORMAT)
	$(INFLUENCE) fit configs/fit.toml -o $(FIGURES)/fit.$(FORMAT)

# Refresh the small copies of the figures that docs/gallery.md shows.
gallery: figures
	$(BIN)/python docs/shrink.py $(FIGURES) docs/images

$(RUNS)/%.h5: configs/%.toml $(ENGINES) | $(VENV)/.installed
	$(INFLUENCE) run $< -o $@ --overwrite

$(RUNS)/%-theory.h5: configs/%.toml $(ENGINES) | $(VENV)/.installed
	$(INFLUENCE) run $< -o $@ --overwrite --set engine=mean-field

$(RUNS)/%-ame.h5: configs/%.toml $(ENGINES) | $(VENV)/.installed
	$(INFLUENCE) run $< -o $@ --overwrite --set engine=ame --set replicates=1

$(RUNS)/at-random.h5: configs/vaccination.toml $(ENGINES) | $(VENV)/.installed
	$(INFLUENCE) run $< -o $@ --overwrite

$(RUNS)/hubs-first.h5: configs/vaccination.toml $(ENGINES) | $(VENV)/.installed
	$(INFLUENCE) run $< -o $@ --overwrite --set groups.vaccinated.choose=hubs

$(RUNS)/true-order.h5: configs/contacts.toml $(ENGINES) | $(VENV)/.installed
	$(INFLUENCE) run $< -o $@ --overwrite

$(RUNS)/shuffled.h5: configs/contacts.toml $(ENGINES) | $(VENV)/.installed
	$(INFLUENCE) run $< -o $@ --overwrite --set network.shuffle=true

clean:
	rm -rf $(VENV) build dist

$(VENV)/.installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "This needs Python 3.11 or later. Name one, as in: make run PYTHON=python3.12" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python tools/install.py
	touch $@

$(VENV)/.installed-dev: $(VENV)/.installed
	$(BIN)/python tools/install.py dev --try peers
	touch $@

$(VENV)/.installed-bench: $(VENV)/.installed
	$(BIN)/python tools/install.py bench --try peers
	touch $@
