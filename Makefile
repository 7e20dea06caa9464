# Every target sets up what it needs. PYTHON must be 3.12 or later.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: run test test-long test-lowest lint docs notebooks bench blind calibration validation

run: $(READY)
	$(BIN)/bayesassess run spanish_mackerel

# Two processes fill two cores, so each keeps to one thread.
test: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q --numprocesses 2 --dist loadgroup -m "not long"

# The notebooks, large real stocks and studies of many refits, which would take CI past 20 minutes.
test-long: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q --numprocesses 2 --dist loadgroup -m long

# The quicker tests, on the oldest versions that pyproject.toml allows.
test-lowest: $(READY)
	$(PYTHON) -m venv --clear .venv-lowest
	$(BIN)/python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"], sep="\n")' \
		| sed 's/>=/==/; s/,<.*//; s/$$/.*/' > .venv-lowest/floors.txt
	.venv-lowest/bin/pip install --quiet --upgrade pip
	.venv-lowest/bin/pip install --quiet --requirement .venv-lowest/floors.txt --editable ".[dev]"
	OPENBLAS_NUM_THREADS=1 .venv-lowest/bin/pytest -q --numprocesses 2 -m "not sampling and not long"

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# The reference pages are rewritten from the source. Any warning or broken link fails the build.
docs: $(READY)
	$(BIN)/python -m docs.tools.reference
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

notebooks: $(READY)
	$(BIN)/python -m notebooks.execute
	$(BIN)/python -m docs.tools.picture notebooks/results/mackerel

bench: $(READY)
	$(BIN)/python -m benchmarks.speed

# The stocks are not ours to distribute. STOCKS names a folder of them, laid out as docs/validation.md says.
STOCKS ?= ../shared/outside/blind
blind: $(READY)
	$(BIN)/python -m benchmarks.blind --program $(BIN)/bayesassess $(STOCKS)/*/
	$(BIN)/python -m benchmarks.retrospective $(STOCKS)/*/

calibration: $(READY)
	$(BIN)/python -m benchmarks.calibration

validation: $(READY)
	@$(BIN)/python -m validation
	@$(BIN)/python -m validation.posterior

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 12) and "Python 3.12 or later is needed: make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@
