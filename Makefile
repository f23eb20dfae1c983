PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
KERNELS := $(wildcard cobra/kernels/*.pyx cobra/kernels/*.pxd cobra/kernels/simd/*.h)

.PHONY: demo test lint setup clean

demo: setup
	$(BIN)/cobra analyze games/mastermind.cbg

test: setup
	$(BIN)/pytest -n auto

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

setup: $(VENV)/.installed
	@$(MAKE) --no-print-directory $(VENV)/.compiled

$(VENV)/.installed: pyproject.toml setup.py
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable '.[cluster,dev,explain]' --config-settings editable_mode=compat
	touch $@ $(VENV)/.compiled

# A make of its own sees that installing has just compiled them.
$(VENV)/.compiled: $(KERNELS)
	$(BIN)/python setup.py --quiet build_ext --inplace
	touch $@

clean:
	rm -rf $(VENV) build *.egg-info cobra/kernels/*.so
