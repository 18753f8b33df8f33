PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
PACKAGES := $(patsubst %/py.typed,%,$(wildcard */py.typed))
# These start, stop and kill whole runs and clusters, which is slow.
PROCESSES := tests/cli/test_resume.py tests/cli/test_workers.py

.PHONY: bench demo docs explore test test-processes test-browser test-oldest lint

demo: $(VENV)/.has-product
	$(BIN)/pensionopt run best-policy

docs: $(VENV)/.has-product
	$(BIN)/python docs/make_reference.py

explore: $(VENV)/.has-explore
	$(BIN)/pensionopt explore florida-2022

test: $(VENV)/.has-test
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal $(addprefix --ignore=,$(PROCESSES))

test-processes: $(VENV)/.has-test
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal $(PROCESSES)

# Needs Chromium or Chrome on PATH, or its path in CHROMIUM.
test-browser: $(VENV)/.has-test $(VENV)/.has-explore $(VENV)/.has-browser
	$(BIN)/pytest -q tests/browser

# Each dependency at its lower bound, in an environment that is thrown away.
test-oldest:
	old=$$(mktemp -d) && trap 'rm -r "$$old"' EXIT && $(PYTHON) -m venv "$$old" && \
	"$$old/bin/pip" install --quiet -e . $$($(PYTHON) tests/support/lower_bounds.py) && \
	"$$old/bin/pytest" -q -n auto --maxprocesses 4

# mypy and import-linter need the real package name, so they look through a link to the checkout.
lint: $(VENV)/.has-test $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	link=$$(mktemp -d) && trap 'rm -r "$$link"' EXIT && ln -s "$(CURDIR)" "$$link/pensionopt" && \
	MYPYPATH="$$link" $(BIN)/mypy $(addprefix -p pensionopt.,$(PACKAGES)) && \
	PYTHONPATH="$$link" $(BIN)/lint-imports --no-cache

bench: $(VENV)/.has-bench
	$(BIN)/python -m benchmarks $(ONLY)

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-product: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	touch $@

$(VENV)/.has-%: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[$*]"
	touch $@
