PYTHON ?= python3
BIN := .venv/bin
FOLDERS := cli client cp_models engine formats heuristics model reports server

.PHONY: install dev demo test lint types stubs

install: .venv/installed
	$(BIN)/paretime warm-up
dev: .venv/dev-installed

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e .
	touch $@

.venv/dev-installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev]'
	touch $@ .venv/installed

demo: install
	$(BIN)/python examples/demo.py

test: dev
	$(BIN)/pytest -n 3 --dist worksteal

lint: dev types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/buf lint proto
	$(BIN)/python scripts/stubs.py --check

# mypy cannot follow the package-dir mapping, so it reads the folders through links.
types: dev
	mkdir -p build/types/paretime
	for folder in $(FOLDERS); do ln -sfn ../../../$$folder build/types/paretime/$$folder; done
	ln -sfn ../../../proto/paretime/v1 build/types/paretime/v1
	touch build/types/paretime/__init__.py
	cd build/types && ../../$(BIN)/mypy --config-file ../../pyproject.toml -p paretime

stubs: dev
	$(BIN)/python scripts/stubs.py
