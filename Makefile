PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: install demo test quick lint dictionary old-duckdb prefect-range lowest lock

install: $(INSTALLED)

$(INSTALLED): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "onhand needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-deps --requirement requirements.lock
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	@touch $@

demo: $(INSTALLED)
	$(BIN)/onhand demo

test: $(INSTALLED)
	$(BIN)/pytest --numprocesses 2 --dist worksteal

# The tests that need no server, browser or install. tests/conftest.py says how they are chosen.
quick: $(INSTALLED)
	$(BIN)/pytest --numprocesses 2 --dist worksteal -m "not server"

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/deptry .

dictionary: $(INSTALLED)
	$(BIN)/python -m schemas.dictionary > docs/reference/data-dictionary.md
	$(BIN)/python -m tasks.present.vocabulary_page > docs/reference/vocabulary.md
	$(BIN)/python -m tasks.present.combinations_page > docs/reference/combinations.md

# The oldest client that must be able to open the published file.
old-duckdb: $(INSTALLED)
	$(BIN)/pip install --quiet --upgrade --no-deps --only-binary :all: --target .venv/duckdb-1.1 duckdb==1.1.3

# Tests `run`, `orders` and `serve` on the oldest and the newest Prefect that pyproject.toml allows.
# Each is installed with its own dependencies in a folder that goes first on the import path.
PREFECT_RANGE = $(shell grep -o 'prefect>=[^"]*' pyproject.toml)
PREFECT_OLDEST = $(shell echo '$(PREFECT_RANGE)' | sed 's/>=/==/; s/,.*//')
PREFECT_FOLDER ?= $(CURDIR)/.venv/prefect
PREFECT_TESTS ?= tests/operations/test_own_server.py tests/operations/test_outside_server.py \
	tests/operations/test_serve.py

prefect-range: $(INSTALLED)
	set -e; for release in '$(PREFECT_OLDEST)' '$(PREFECT_RANGE)'; do \
		rm -rf '$(PREFECT_FOLDER)'; \
		$(BIN)/pip install --quiet --no-warn-conflicts --target '$(PREFECT_FOLDER)' "$$release"; \
		export PYTHONPATH='$(PREFECT_FOLDER):$(CURDIR)'; \
		$(BIN)/python -c 'import prefect; print("Prefect", prefect.__version__)'; \
		$(BIN)/pytest $(PREFECT_TESTS); \
		unset PYTHONPATH; \
	done

# Runs the demo, and tests of what it leaves out, on the lowest version of each dependency that
# pyproject.toml allows. Needs uv. The test tools come second, so that they raise no version.
LOWEST_FOLDER ?= $(CURDIR)/.venv/lowest
LOWEST_TESTS ?= tests/reading/test_forms.py tests/operations/test_postgres_setups.py \
	tests/operations/test_dask.py

lowest:
	uv venv --quiet --clear --python $(PYTHON) '$(LOWEST_FOLDER)'
	uv pip install --quiet --python '$(LOWEST_FOLDER)' --resolution lowest-direct \
		--all-extras --requirements pyproject.toml
	uv pip install --quiet --python '$(LOWEST_FOLDER)' odfpy openpyxl psutil pytest xlwt
	uv pip install --quiet --python '$(LOWEST_FOLDER)' --no-deps --editable .
	'$(LOWEST_FOLDER)/bin/onhand' demo --warehouse '$(LOWEST_FOLDER)/demo'
	'$(LOWEST_FOLDER)/bin/python' -m pytest $(LOWEST_TESTS)

# Needs uv.
lock:
	uv pip compile --quiet pyproject.toml --all-extras --group dev --universal \
		--python-version 3.11 --no-header --no-annotate --output-file requirements.lock
