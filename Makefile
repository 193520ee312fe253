PYTHON ?= python3
N ?= 30

.PHONY: run test lint api surface test-braket test-iqm test-ions benchmark

run: .venv/core-installed
	.venv/bin/pied run $(N)

# Two test processes share the cores, so each keeps to one thread.
test: .venv/dev-installed
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 .venv/bin/pytest -q -n 2 --dist worksteal $(ARGS)

lint: .venv/dev-installed
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy --strict
	.venv/bin/lint-imports

# Writes the options of pied_core/options.py into the signatures and docstrings of api.py.
api: .venv/dev-installed
	.venv/bin/python tests/support/api_text.py

# Adds new public names, flags and JSON keys to the list of those that are kept for good.
surface: .venv/dev-installed
	.venv/bin/python tests/support/public_surface.py

# Braket's SDK and Dask pin different versions of cloudpickle, so they cannot share an environment.
test-braket: .venv-braket/installed
	.venv-braket/bin/pytest -q examples/pied-braket
	.venv-braket/bin/pied run 6 --backend braket --seed 1

# IQM's client pins an older Qiskit and an older pydantic.
test-iqm: .venv-iqm/installed
	.venv-iqm/bin/pytest -q tests/backends/iqm

# AQT's provider pins another older Qiskit. Quantinuum's emulator shares its environment.
test-ions: .venv-ions/installed
	OMP_NUM_THREADS=1 .venv-ions/bin/pytest -q tests/backends/ions

benchmark: .venv/dev-installed
	.venv/bin/python -m benchmarks $(ARGS)

%/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("PIED needs Python 3.11 or later; name one with: make PYTHON=python3.11")'
	$(PYTHON) -m venv $* || { rm -f $@; exit 1; }

.venv/core-installed: pyproject.toml | .venv/pyvenv.cfg
	.venv/bin/python -m pip install --quiet --editable .
	@touch $@

.venv/dev-installed: pyproject.toml | .venv/pyvenv.cfg
	.venv/bin/python -m pip install --quiet --editable ".[dev]"
	@touch $@ .venv/core-installed

.venv-braket/installed: pyproject.toml examples/pied-braket/pyproject.toml | .venv-braket/pyvenv.cfg
	.venv-braket/bin/python -m pip install --quiet --editable . --editable examples/pied-braket pytest
	@touch $@

.venv-iqm/installed: pyproject.toml | .venv-iqm/pyvenv.cfg
	.venv-iqm/bin/python -m pip install --quiet --editable . "iqm-client[qiskit]==36.0.0" hypothesis pytest
	@touch $@

# The emulator (PECOS) asks for 1 GB of compilers that these tests never use, hence --no-deps.
.venv-ions/installed: pyproject.toml | .venv-ions/pyvenv.cfg
	.venv-ions/bin/python -m pip install --quiet --no-compile --editable . hypothesis pytest \
		qiskit-aqt-provider==2.0.1 pytket-quantinuum==0.59.3 pytket-phir==0.10.2
	.venv-ions/bin/python -m pip install --quiet --no-compile --no-deps \
		pytket-pecos==0.3.3 quantum-pecos==0.8.0.dev8 pecos-rslib==0.8.0.dev8
	@touch $@
