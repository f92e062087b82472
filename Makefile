# Every target sets up its own environment in .venv on first use.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST := $(VENV)/lowest
PRINT_FLOORS := import tomllib; project = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
	needs = sum(project["optional-dependencies"].values(), project["dependencies"]); \
	print("\n".join(needs).replace(">=", "=="))
PAPERS := iglehart_lewis lewis_ressler heidelberger_iglehart kim irish
export PATH := $(abspath $(BIN)):$(PATH)

.PHONY: run test test-lowest lint tables check report coverage bench clean

run: $(VENV)/.core  ## Reproduce the three tables of Iglehart and Lewis
	$(BIN)/regensim run configs/iglehart_lewis.yaml

test: $(VENV)/.test  ## Run the tests, and the commands and code in the docs
	$(BIN)/pytest -q -n auto --dist worksteal

test-lowest:  ## Run the tests with every dependency at the lowest version that pyproject.toml allows
	$(PYTHON) -m venv $(LOWEST)
	$(LOWEST)/bin/python -c '$(PRINT_FLOORS)' > $(LOWEST)/floors.txt
	$(LOWEST)/bin/python -m pip install --quiet 'pip>=25.1'
	$(LOWEST)/bin/python -m pip install --quiet --editable . --group test --requirement $(LOWEST)/floors.txt
	PATH="$(abspath $(LOWEST))/bin:$$PATH" pytest -q -n auto --dist worksteal

lint: $(VENV)/.lint  ## Check style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

tables: $(VENV)/.core  ## Regenerate results/ for all five papers
	for paper in $(PAPERS); do $(BIN)/regensim run configs/$$paper.yaml || exit; done
	$(BIN)/python -m regensim_experiments.report.summary results

table-%: $(VENV)/.core  ## Regenerate one paper's results, as in `make table-kim`
	$(BIN)/regensim run configs/$(subst -,_,$*).yaml
	$(BIN)/python -m regensim_experiments.report.summary results

check: $(VENV)/.core  ## Hold all five papers against the printed numbers and results/
	$(BIN)/regensim check $(PAPERS:%=configs/%.yaml) --baseline results

report: $(VENV)/.core  ## Write report.html from results/
	$(BIN)/regensim report $(PAPERS:%=results/%) --out report.html

coverage: $(VENV)/.test  ## Measure how often the intervals cover
	cd benchmarks && $(abspath $(BIN))/python -m random_models --count 200 --seed 20261225 --jobs -1
	$(BIN)/python benchmarks/coverage_models.py
	$(BIN)/python benchmarks/coverage_series.py

bench: $(VENV)/.bench  ## Measure speed against the peers; needs a C compiler
	$(BIN)/python benchmarks/speed

clean:  ## Remove the environment and the tools' caches
	rm -rf $(VENV) .hypothesis .*_cache report.html

$(VENV)/.core: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "regensim needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet 'pip>=25.1'
	$(BIN)/python -m pip install --quiet --editable '.[plot]'
	@touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.bench: $(VENV)/.%: $(VENV)/.core
	$(BIN)/python -m pip install --quiet --editable '.[plot,cluster]' --group $*
	@touch $@
