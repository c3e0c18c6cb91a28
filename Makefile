PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: install demo test lint dictionary old-duckdb lock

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

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/deptry .
	@pin=$$(grep '^prefect==' requirements.lock); \
	grep -qF "\"$$pin\"" pyproject.toml && grep -qxF "prefect-version: $${pin#*==}" prefect.yaml \
		|| { echo "pyproject.toml and prefect.yaml must name $$pin, which the tests run on"; exit 1; }

dictionary: $(INSTALLED)
	$(BIN)/python -m schemas.dictionary > docs/data-dictionary.md
	$(BIN)/python -m tasks.present.vocabulary_page > docs/vocabulary.md

# The oldest client that must be able to open the published file.
old-duckdb: $(INSTALLED)
	$(BIN)/pip install --quiet --upgrade --no-deps --only-binary :all: --target .venv/duckdb-1.1 duckdb==1.1.3

# Needs uv.
lock:
	uv pip compile --quiet pyproject.toml --all-extras --group dev --universal \
		--python-version 3.11 --no-header --no-annotate --output-file requirements.lock
