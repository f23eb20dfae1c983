PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Python compiles what it imports, which is a small part of each library.
INSTALL := $(BIN)/pip install --quiet --no-compile
KERNELS := $(shell find cobra -name '*.pyx' -o -name '*.pxd' -o -name '*.h')
LIST_EXTRAS := import tomllib; project = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
	print(*sum(project["optional-dependencies"].values(), []), sep="\n")

# From GCC 14 and Clang 16 on, a pointer in pyeda's C code is an error without these.
LENIENT := -O2 -Wno-incompatible-pointer-types -Wno-incompatible-function-pointer-types

.PHONY: demo test lint wheel wine setup clean

demo: setup
	$(BIN)/cobra analyze games/mastermind.cbg

test: setup $(VENV)/.extras
	$(BIN)/pytest -n auto --dist worksteal

lint: setup $(VENV)/.extras
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy
	$(BIN)/mkdocs build

wheel:
	rm -rf build/wheel
	$(PYTHON) -m venv build/wheel/tools
	build/wheel/tools/bin/pip install --quiet auditwheel build patchelf
	build/wheel/tools/bin/python -m build --outdir build/wheel .
	PATH="$(CURDIR)/build/wheel/tools/bin:$$PATH" auditwheel repair --wheel-dir dist build/wheel/*.whl

wine:
	PYTHON=$(PYTHON) .ci/wine

setup: $(VENV)/.installed
	@$(MAKE) --no-print-directory $(VENV)/.compiled

$(VENV)/.installed: pyproject.toml setup.py
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) 'Cython>=3.2' 'setuptools>=77.0.1'
	$(INSTALL) --no-build-isolation --editable . --config-settings editable_mode=compat
	touch $@ $(VENV)/.compiled

# Apart from the rest, so that the demo need not wait for them.
$(VENV)/.extras: $(VENV)/.installed
	$(BIN)/python -c '$(LIST_EXTRAS)' > $@.txt
	CFLAGS='$(LENIENT)' $(INSTALL) --requirement $@.txt
	touch $@

# A make of its own sees that installing has just compiled them.
$(VENV)/.compiled: $(KERNELS)
	$(BIN)/python setup.py --quiet build_ext --inplace
	touch $@

clean:
	rm -rf $(VENV) build dist *.egg-info
	find cobra -name '*.so' -delete
