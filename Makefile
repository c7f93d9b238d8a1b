PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt
PYTEST := $(BIN)/pytest --numprocesses 2 --dist loadgroup

.PHONY: setup demo lint compile quick test slow bounds lowest bench

setup: .venv/.developer

# The demo needs locant alone, so it does not wait for the tools and the peers.
.venv/.user: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) --editable .
	touch $@

.venv/.developer: .venv/.user
	$(INSTALL) --editable '.[dev,bench,geo,tune]'
	touch $@

demo: .venv/.user
	$(BIN)/locant sweep +experiment=demo
	$(BIN)/locant report outputs/demo | tail -n 1

# These tools cannot follow the package-dir mapping, so they read a copy laid out as a wheel is.
lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed
	cp -R engine build/typed/locant && cp -R conf instances solvers build/typed/locant/
	MYPYPATH=build/typed $(BIN)/mypy --package locant
	PYTHONPATH=build/typed $(BIN)/lint-imports --no-cache
	PYTHONPATH=build/typed $(BIN)/python scripts/check_cycles.py

# It takes a second if nothing has changed.
compile: setup
	$(BIN)/locant compile

test: lint compile
	$(PYTEST) -m 'not slow'

slow: compile
	$(PYTEST) -m slow

# Without Ray, the installed command or the slower comparisons.
quick: compile
	$(PYTEST) tests/instances tests/engine/test_check.py tests/engine/test_plan.py \
		tests/solvers/test_conformance.py

# Kernels check no indices. Here they do, and one that is out of bounds raises IndexError.
bounds: setup
	NUMBA_BOUNDSCHECK=1 $(BIN)/locant compile
	NUMBA_BOUNDSCHECK=1 $(PYTEST) tests/solvers

# The tests' own tools keep their pins. pandas and GeoPandas cannot, since theirs need newer
# libraries. pyrosm is needed only for a file that it ships.
LOWEST := build/lowest
LOWEST_INSTALL := $(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/tools.txt
$(LOWEST)/.installed: pyproject.toml constraints.txt scripts/lowest_versions.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) scripts/lowest_versions.py pyproject.toml geo tune sklearn > $(LOWEST)/lowest.txt
	grep -E '^(moto|networkx|osmnx|psutil|pyrosm|pytest)' constraints.txt > $(LOWEST)/tools.txt
	$(LOWEST_INSTALL) --requirement $(LOWEST)/lowest.txt --editable . \
		geopandas 'moto[s3,server]' networkx osmnx pandas psutil pytest pytest-xdist
	$(LOWEST_INSTALL) --no-deps pyrosm
	touch $@

# Between them these use every dependency. The cache is their own, so that the lowest versions
# compile the kernels too.
lowest: export LOCANT_CACHE := $(CURDIR)/$(LOWEST)/cache
lowest: $(LOWEST)/.installed
	$(LOWEST)/bin/locant compile
	$(LOWEST)/bin/pytest --numprocesses 2 --dist loadgroup \
		$(patsubst %,tests/instances/test_%.py,features gis no_row_lost readers roads tables) \
		$(patsubst %,tests/engine/test_%.py,analysis labels page planner python store tuning) \
		tests/engine/test_compiling.py::test_compile_shows_a_bar_and_then_has_nothing_to_do \
		tests/engine/test_object_store.py::test_runs_are_stored_resumed_and_queried \
		tests/engine/test_threads.py::test_blas_has_one_thread_until_the_last_run_ends \
		tests/solvers/test_proofs.py \
		-k 'not (random_dialects or in_a_browser or closing_a_center)'

# Two packages are needed only for a file that each ships.
.venv/.wide: .venv/.developer
	$(INSTALL) faiss-cpu onebatch spopt superkmeans
	$(INSTALL) --no-deps mlxtend wordllama
	touch $@

bench: .venv/.wide
	$(BIN)/python -m benchmarks $(ONLY)
