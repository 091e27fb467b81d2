# Each target sets up .venv first. The README gives the same steps without make.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
READY := .venv/.ready

.PHONY: book pdf test quick check bench data notebooks requirements install

book: $(READY)
	$(BIN)/synlib build $(BUILD_FLAGS)

pdf: $(READY)
	$(BIN)/synlib build --pdf $(BUILD_FLAGS)

test: $(READY)
	$(BIN)/python -m pytest -n auto --dist worksteal

quick: $(READY)
	$(BIN)/python -m pytest -n auto @tests/quick.txt

check: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(READY)
	$(BIN)/python benchmarks/nmf.py
	$(BIN)/python benchmarks/bank.py
	$(BIN)/python benchmarks/reading.py
	$(BIN)/python benchmarks/long.py
	$(BIN)/python benchmarks/quality.py
	$(BIN)/python benchmarks/levels.py
	$(BIN)/python benchmarks/cohort.py
	$(BIN)/python benchmarks/product.py
	$(BIN)/python benchmarks/product.py --book
	$(BIN)/python benchmarks/ncp.py

data: $(READY)
	$(BIN)/synlib data fetch --all

notebooks: $(READY)
	$(BIN)/jupytext --sync $(wildcard notebooks/*/*.py)

requirements: $(READY)
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile pyproject.toml --extra book --extra cluster --extra dev --universal \
		--python-version 3.11 --no-annotate --custom-compile-command "make requirements" --quiet -o requirements.txt

install: $(READY)

$(READY): pyproject.toml requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps -e .
	-$(BIN)/python -m compileall -qq -j 0 -x '[/\\]tests[/\\]' synlib .venv
	touch $@
