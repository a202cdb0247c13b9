PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
# The targets that only use the site keep its effort and seed, unless they are given others.
ifeq ($(filter-out pdf pdf-test browser install-test downloads,$(or $(MAKECMDGOALS),book)),)
LAST := $(subst -, ,$(wildcard _build/built-*))
export SIRLIB_BOOK_EFFORT := $(or $(SIRLIB_BOOK_EFFORT),$(word 2,$(LAST)),quick)
export SIRLIB_BOOK_SEED := $(or $(SIRLIB_BOOK_SEED),$(word 3,$(LAST)),0)
endif
BUILT := _build/built-$(or $(SIRLIB_BOOK_EFFORT),quick)-$(or $(SIRLIB_BOOK_SEED),0)
PDF := epidemics-on-random-graphs.pdf
TEX := latexmk texlive-xetex texlive-latex-extra texlive-fonts-recommended fonts-freefont-otf xindy
CHECK_PYTHON = $(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11))" || { \
	echo "sirlib needs Python 3.11 or later, and $(PYTHON) is not that."; \
	echo "Name another, as in: make $(or $(MAKECMDGOALS),book) PYTHON=python3.11"; exit 1; } >&2
export PATH := $(CURDIR)/$(BIN):$(PATH)
# The matrices are small, and BLAS's idle threads spin on the core that the other worker needs.
test reruns verify install-test downloads floors newest: export OPENBLAS_NUM_THREADS ?= 1

.PHONY: book pdf test lab lint lint-js verify browser pdf-test install-test downloads floors newest \
	reruns mutants bench clean has-tex

.NOTPARALLEL:

book: $(READY)
	@rm -f _build/built*
	$(BIN)/jupyter-book build . --all -W -n --keep-going --quiet
	@touch $(BUILT)
	@echo "The book is at $(CURDIR)/_build/html/index.html"

pdf: has-tex $(BUILT)
	rm -rf _build/latex
	$(BIN)/jupyter-book build . --builder latex -W -n --keep-going
	$(MAKE) -C _build/latex LATEXMKOPTS="-silent -halt-on-error"
	cp _build/latex/$(PDF) _build/html/
	@echo "The PDF is at $(CURDIR)/_build/html/$(PDF)"

test: $(READY)
	@$(BIN)/python book/_ext/execution/kernels.py
	$(BIN)/pytest -q -n 2 --dist loadscope -p kept_kernel --nbval-lax --nbval-current-env sirlib tests book

# Each chapter has two other settings. ONLY=setting1 or ONLY=threshold chooses among them.
reruns: $(READY)
	@$(BIN)/python book/_ext/execution/kernels.py
	$(BIN)/pytest -q -n 2 -m reruns -k "$(ONLY)" tests/book/test_reruns.py

# The copies are the reader's own, so none is ever overwritten.
lab: $(READY)
	@test -d _build/html/notebooks || $(MAKE) book
	$(BIN)/pip install --quiet --constraint requirements.txt "jupyterlab>=4,<5"
	@mkdir -p notebooks
	@for new in _build/html/notebooks/*; do test -e notebooks/$${new##*/} || cp $$new notebooks; done
	$(BIN)/jupyter-lab notebooks

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy sirlib

lint-js: node_modules
	npx --no-install eslint --max-warnings 0 book/_static

verify: $(READY)
	NUMBA_BOUNDSCHECK=1 $(BIN)/python book/_ext/execution/kernels.py
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -q -n 2 -m "not short" tests/simulation
	$(BIN)/pytest -q -n 2 --dist loadgroup -m slow --ignore tests/simulation

browser: $(BUILT)
	$(BIN)/pytest -q -m browser

pdf-test: pdf
	$(BIN)/pytest -q -m pdf

install-test: $(BUILT)
	$(BIN)/pytest -q -m install

downloads: $(BUILT)
	$(BIN)/pytest -q -m downloads

floors:
	@$(CHECK_PYTHON)
	$(PYTHON) tests/quick.py oldest

newest:
	@$(CHECK_PYTHON)
	$(PYTHON) tests/quick.py newest

mutants: $(READY)
	$(BIN)/python tests/book/mutants.py

bench: $(READY)
	$(BIN)/python benchmarks/run.py

clean:
	rm -rf _build

has-tex:
	@{ command -v latexmk && command -v xelatex && command -v xindy && \
		kpsewhich tcolorbox.sty && kpsewhich pzdr.tfm && kpsewhich FreeSerif.otf; } >/dev/null 2>&1 || { \
		echo "The PDF needs TeX: latexmk, XeLaTeX, xindy and the FreeFont fonts. On Debian or Ubuntu:"; \
		echo "  sudo apt-get install --no-install-recommends $(TEX)"; exit 1; } >&2

$(BUILT): $(READY) _config.yml _toc.yml $(wildcard book/*.ipynb book/*.py) $(shell find sirlib -name '*.py')
	$(MAKE) book

node_modules: package-lock.json
	npm ci --no-audit --no-fund --ignore-scripts
	touch $@

$(READY): requirements.txt pyproject.toml
	@$(CHECK_PYTHON)
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@
