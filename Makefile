# make run [ARGS="paper penetration=70%"]   the demo over ROS 2, into a new folder under results/
# make test [ARGS=test/world]                the tests
# make lint                                 format, lint, types and the direction of imports
# make bench                                the speed figures
# make install                              only set up .venv, which the others do when needed

PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check install --quiet

# .venv has a ROS of its own, which must not mix with one that the shell has sourced.
ifdef AMENT_PREFIX_PATH
unexport LD_LIBRARY_PATH
endif
unexport AMENT_PREFIX_PATH CMAKE_PREFIX_PATH COLCON_PREFIX_PATH PYTHONPATH RMW_IMPLEMENTATION
unexport ROS_DISTRO _ROS_WHEELS_BOOTSTRAP_COMPLETE

.PHONY: run test lint bench install
.NOTPARALLEL:

run: install
	$(BIN)/intersim run $(ARGS)

# Four workers, as many tests wait for the wall clock.
test: install .venv/group-test
	$(BIN)/pytest --numprocesses=4 --dist=worksteal $(ARGS)

lint: install .venv/group-lint
	$(BIN)/ruff format --check
	$(BIN)/ruff check
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: install .venv/group-bench
	$(BIN)/python benchmarks/speed.py $(ARGS)

install: .venv/installed

.venv/created:
	@command -v $(PYTHON) >/dev/null || \
	  { echo "$(PYTHON) is missing. Install Python 3.10 to 3.13, or set PYTHON." >&2; exit 1; }
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 10))' || \
	  { echo "$(PYTHON) is too old. Install Python 3.10 to 3.13, or set PYTHON." >&2; exit 1; }
	@$(PYTHON) -c 'import ensurepip, venv' 2>/dev/null || \
	  { echo "Python's venv module is missing. Install python3-venv." >&2; exit 1; }
ifndef INTERSIM_NO_ROS
	@$(PYTHON) -c 'import os, sysconfig; os.stat(sysconfig.get_path("include") + "/Python.h")' \
	  2>/dev/null || { echo "Python's headers are missing. Install python3-dev." >&2; exit 1; }
	@command -v $(firstword $(CXX)) >/dev/null || \
	  { echo "The C++ compiler $(CXX) is missing. Install g++, or set CXX." >&2; exit 1; }
endif
	$(PYTHON) -m venv .venv
	$(PIP) "pip>=25.1"
	@touch $@

# The installation is editable: only a change to these files builds the messages again.
.venv/installed: .venv/created CMakeLists.txt pyproject.toml ros-wheels.txt setup.py $(wildcard msg msg/*)
	@echo "Installing ROS 2 and building the messages. This takes a few minutes, once."
	@PYTHONWARNINGS="ignore:Editable installation" $(PIP) --editable . --group maps
	@echo "Compiling the simulator."
	-@for variant in default signal.policy=predictive street; do \
	  $(BIN)/intersim sim $$variant demand.vehicles=8 --out .venv/warm-up --force; \
	done >/dev/null
	@touch $@

.venv/group-%: .venv/created pyproject.toml
	$(PIP) --group $*
	@touch $@
