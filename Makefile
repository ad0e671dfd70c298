PYTHON ?= python3
BIN := .venv/bin
LOWEST := build/lowest
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt
NBVAL := $(BIN)/python -m pytest --nbval --nbval-current-env

.PHONY: install cplex reproduce quick test verify test-installed test-lowest benchmark lab

install: .venv/installed

# What the notebooks need, and no more.
.venv/installed-lab: pyproject.toml constraints.txt
	$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or later is needed')"
	$(PYTHON) -m venv .venv
	$(INSTALL) --editable ".[lab]"
	$(BIN)/python -m ascmodel.solvers.precompile
	touch $@

.venv/installed: .venv/installed-lab
	$(INSTALL) --editable ".[lab,dask,test]"
	touch $@

# CPLEX's no-charge edition. To install it is to accept IBM's licence, so nothing depends on this.
cplex: install
	$(INSTALL) --editable ".[cplex]"

reproduce: install
	$(BIN)/ascmodel reproduce $(ARGS)

quick: install
	$(BIN)/ascmodel reproduce --quick $(ARGS)

test: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m pytest -m "not installed" --numprocesses 2 --dist loadfile
	$(NBVAL) notebooks/01_*.ipynb notebooks/02_*.ipynb

verify: install
	$(BIN)/python -m ascmodel.study.verify $(ARGS)

test-installed: install
	$(BIN)/python -m pytest -m installed

# The quick study at the lowest versions that pyproject.toml allows. They need Python 3.11 or 3.12.
test-lowest: export NUMBA_CACHE_DIR := $(CURDIR)/$(LOWEST)/kernels
test-lowest: $(LOWEST)/installed
	$(LOWEST)/venv/bin/python -m ascmodel.solvers.precompile
	$(LOWEST)/venv/bin/ascmodel reproduce --quick --fresh --out $(LOWEST)/study $(ARGS)

$(LOWEST)/installed: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)/venv
	grep -o '"[a-z][^"]*>=[0-9.]*' pyproject.toml | sed 's/"//g; s/\[.*\]//; s/>=/==/' > $(LOWEST)/pins.txt
	$(LOWEST)/venv/bin/python -m pip install --quiet --constraint $(LOWEST)/pins.txt --editable ".[lab,dask]"
	touch $@

benchmark: install
	$(INSTALL) --editable ".[benchmark]"
	$(BIN)/python -m benchmarks $(ARGS)

lab: .venv/installed-lab
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/jupyter lab notebooks/explore.ipynb --ServerApp.root_dir=. $(ARGS)
