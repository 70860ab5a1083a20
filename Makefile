# Every target sets up what it needs. .venv runs the source tree interpreted; .venv-compiled has it built.

PYTHON ?= python3
VENV := .venv
COMPILED := .venv-compiled
SOURCES := $(shell find incparse lsp_server -type f -not -name '*.pyc') setup.py

# Runs a module of the source tree, which goes last on the path so that it does not hide the compiled build.
compiled = $(COMPILED)/bin/python -P -c "import runpy, sys; sys.path.append('.'); runpy.run_module('$(1)', run_name='__main__', alter_sys=True)"

.PHONY: demo test test-interpreted test-compiled test-old-lark test-quick lint wheel bench conformance

demo: $(VENV)/.installed
	$(VENV)/bin/python examples/demo.py

test: test-interpreted test-compiled test-old-lark

# The oldest release of Lark that pyproject.toml allows, and the last of the next series.
test-old-lark: $(VENV)/.ready
	for version in 1.1.9 1.2.2; do \
		$(VENV)/bin/pip install -q --no-deps --upgrade --target $(VENV)/lark-$$version lark==$$version \
		&& PYTHONPATH=$(VENV)/lark-$$version $(VENV)/bin/pytest -q -n auto tests/readers/test_lark.py tests/engine/test_lalr.py \
		|| exit; done

QUICK := engine/test_errors engine/test_work engine/test_precedence readers/test_lark readers/test_notations \
	antlr/test_reading completion/test_offers readings/test_reports queries/test_queries authoring/test_lints \
	cli/test_check config/test_entries server/test_text_assistance docs/test_references test_faults

test-quick: $(VENV)/.ready
	$(VENV)/bin/pytest -q -n auto $(QUICK:%=tests/%.py)

test-interpreted: $(VENV)/.ready
	$(VENV)/bin/pytest -q -n auto -m "not editors"

test-compiled: $(COMPILED)/.ready
	$(COMPILED)/bin/incparse --version
	$(COMPILED)/bin/pytest -q -n auto -m "not editors and not install"

lint: $(VENV)/.ready
	$(VENV)/bin/ruff check
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports

wheel: $(VENV)/.installed
	rm -rf build/lib.*
	$(VENV)/bin/pip wheel -q --no-deps --wheel-dir dist .
	@ls dist/*.whl

bench: $(VENV)/.ready $(COMPILED)/.ready
	$(VENV)/bin/python -m benchmarks --compiled $(COMPILED)/bin/python --checkouts "$(CHECKOUTS)" $(BENCH)

# One of the other modules of benchmarks/, as in `make bench-antlr BENCH=CHECKOUTS`.
bench-%: $(COMPILED)/.ready
	$(call compiled,benchmarks.$*) $(BENCH)

conformance: $(COMPILED)/.ready
	@test -n "$(CHECKOUTS)" || { echo "Set CHECKOUTS to a folder of repositories; see CONTRIBUTING.md." >&2; exit 2; }
	$(call compiled,conformance) "$(CHECKOUTS)" $(FAMILIES)

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	INCPARSE_PURE=1 $(VENV)/bin/pip install -q -e .
	touch $@

$(VENV)/.ready: $(VENV)/.installed
	INCPARSE_PURE=1 $(VENV)/bin/pip install -q -e ".[test,lint,bench]"
	touch $@

$(COMPILED)/.ready: pyproject.toml $(SOURCES)
	$(PYTHON) -m venv $(COMPILED)
	rm -rf build
	$(COMPILED)/bin/pip install -q ".[test,bench]"
	touch $@

include editor-client/editors.mk
