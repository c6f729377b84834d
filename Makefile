PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test reader-test lowest-test lint wheel-test bench clean

demo: .venv/.installed
	$(BIN)/exactpde solve "lap(u) + 4*u = x^2*y^3*z" -o demo.cert.json
	$(BIN)/exactpde check demo.cert.json

test: .venv/.developing
	$(BIN)/python -m pytest -q -n auto
	$(BIN)/exactpde regress certificates

reader-test: .venv-readers/.installed
	.venv-readers/bin/python -m pytest -q -n auto --dist loadfile tests/readers $(ARGS)

lowest-test:
	$(PYTHON) tools/lowest_versions.py $(ARGS)

lint: .venv/.developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel-test: .venv/.developing
	$(BIN)/python tools/wheel_smoke_test.py

.PHONY: site site-test pictures
site: .venv-site/.installed
	NO_MKDOCS_2_WARNING=1 .venv-site/bin/mkdocs build

site-test: site
	.venv-site/bin/python -m pytest -q tests/site $(ARGS)

pictures: .venv-site/.installed
	.venv-site/bin/python tools/site/pictures.py

bench: .venv/.developing
	$(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf .venv .venv-lowest .venv-readers .venv-site build dist *.egg-info demo.cert.json

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/.developing: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[dev]"
	$(BIN)/python -m compileall -q exactpde
	touch $@ .venv/.installed

.venv-site/.installed: pyproject.toml tools/site/requirements.txt
	$(PYTHON) -m venv .venv-site
	.venv-site/bin/python -m pip install -q -r tools/site/requirements.txt -e ".[plot,pytest]"
	touch $@

# Compiling all of PyTorch's bytecode would take longer than the tests do.
.venv-readers/.installed: pyproject.toml tests/readers/requirements.txt
	$(PYTHON) -m venv .venv-readers
	.venv-readers/bin/python -m pip install -q --no-compile -r tests/readers/requirements.txt \
		-e ".[sympy,pytest]" pytest-xdist
	touch $@
