PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
QUICK_TESTS := $(addprefix tests/,model limits reading checks/test_table.py simulation/test_ensemble.py \
	test_cli.py test_comparison.py test_machine.py test_numerics.py test_plots.py)
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book test lint verify browser install-test floors mutants bench lab clean

book: $(READY)
	$(BIN)/jupyter-book build . --all -W -n --keep-going
	@echo "The book is at $(CURDIR)/_build/html/index.html"

test: $(READY)
	$(BIN)/pytest -q -n 2 --dist loadscope --nbval-lax --nbval-current-env sirlib tests book/*.ipynb

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy sirlib

verify: $(READY)
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -q tests/simulation
	$(BIN)/pytest -q -m slow

browser: $(READY)
	$(BIN)/pytest -q -m browser

install-test: $(READY)
	$(BIN)/pytest -q -m install

floors:
	$(PYTHON) -m venv .venv/floors
	.venv/floors/bin/pip install --quiet --editable . $$($(PYTHON) tests/floors.py) \
		$$(grep -E '^(pytest|hypothesis)' requirements.txt)
	.venv/floors/bin/pytest -q -n 2 --dist loadscope sirlib $(QUICK_TESTS)

mutants: $(READY)
	$(BIN)/python tests/book/mutants.py

bench: $(READY)
	$(BIN)/python benchmarks/run.py

lab: $(READY)
	$(BIN)/pip install --quiet --constraint requirements.txt "jupyterlab>=4,<5" "jupyterlab-myst>=2,<3"
	$(BIN)/jupyter-lab book

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@
