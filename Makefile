PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint manual refresh-manual

demo: .venv/product
	@$(BIN)/misheard demo

test: .venv/tools
	$(BIN)/pytest -n 2 --dist loadfile

lint: .venv/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/mkdocs build --strict

manual: .venv/tools
	$(BIN)/mkdocs serve

refresh-manual: .venv/tools
	$(BIN)/python recipes/inputs_page.py
	$(BIN)/python recipes/reference_pages.py
	$(BIN)/pytest --quiet tests/test_manual.py --refresh-manual

.venv/product: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/tools: .venv/product
	$(BIN)/pip install --quiet --no-compile --editable '.[dev]'
	touch $@
