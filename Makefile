# Every target sets up what it needs in .venv. It takes Python 3.10 or later and a C++ compiler.
SHELL := bash
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The node tests mostly wait, so three at once suit two cores.
JOBS ?= 3

# A sourced ROS, or another environment's ROS wheels, must not leak into this one.
unexport PYTHONPATH AMENT_PREFIX_PATH CMAKE_PREFIX_PATH COLCON_PREFIX_PATH RMW_IMPLEMENTATION
unexport _ROS_WHEELS_BOOTSTRAP_COMPLETE
ifneq ($(AMENT_PREFIX_PATH)$(_ROS_WHEELS_BOOTSTRAP_COMPLETE),)
unexport LD_LIBRARY_PATH
endif
# pip leaves the bytecode to the first import, which is quicker only if that may write it.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help demo test compare lint config setup clean

help:
	@echo "make demo    run a simulated wearer through the nodes, and write a report"
	@echo "make test    run the tests; PYTEST_ARGS='-k name' picks some, JOBS=0 runs them in turn"
	@echo "make compare print what got worse since the last release; PATTERN='tug_*' picks recordings"
	@echo "make lint    run ruff and mypy"
	@echo "make config  write config/gait.yaml from the parameter definitions"
	@echo "make setup   only install, and compile the kernels that have changed"
	@echo "make clean   remove the environment and all that was built"

demo: setup
	$(BIN)/ckf-gait demo

test: setup
	$(BIN)/pytest --numprocesses=$(JOBS) --dist=loadfile $(PYTEST_ARGS)

compare: setup
	set -f; $(BIN)/python benchmarks/compare.py $(PATTERN) $(COMPARE_ARGS)

lint: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

config: setup
	$(BIN)/python scripts/write_config.py

# Always checked: a compiled kernel hides its source, however much newer that is.
setup: $(VENV)/installed
	@$(BIN)/python scripts/build_kernels.py

INSTALLED := pyproject.toml setup.py package.xml CMakeLists.txt \
	$(wildcard msg/* srv/* launch/*.py rviz/* config/*.yaml config/*/*.yaml)

PROGRESS := Running command .*build dependencies|Installing collected packages|Successfully installed
PROGRESS := $(PROGRESS)|Translating .* to C|Compiling kernel .*|Building the messages .*

$(VENV)/installed: $(INSTALLED)
	@test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	@echo "Installing in $(VENV). This takes two or three minutes; the log is $(VENV)/install.log."
	@set -o pipefail; $(BIN)/pip install --verbose --no-compile --editable '.[dev]' 2>&1 \
		| tee $(VENV)/install.log | grep --line-buffered -oE '$(PROGRESS)' \
		|| { tail -n 40 $(VENV)/install.log; exit 1; }
	@touch $@

clean:
	rm -rf $(VENV) build dist *.egg-info ckf_gait_ros/msg ckf_gait_ros/srv
	find ckf_gait_ros -name '*.so' -delete
