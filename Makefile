# QGIS's Python packages belong to the system's Python, which may not be the one on PATH.
PYTHON ?= /usr/bin/python3
PACKAGES = qgis python3-qgis qgis-providers python3-shapely python3-geopandas python3-rasterio \
	python3-scipy python3-pyproj python3-matplotlib python3-pytest python3-hypothesis python3-venv git \
	python3-pytest-xdist python3-distributed xvfb xauth
LINTERS = ruff==0.14.0 mypy==1.18.2 import-linter==2.6 numpy==2.0.2
SCANNERS = bandit==1.9.4 detect-secrets==1.5.0
SUDO = $(if $(filter 0,$(shell id -u)),,sudo)
DEMO = build/demo
export QT_QPA_PLATFORM = offscreen

VERSION = $(shell sed -n "s/^version=//p" metadata.txt)
DIST ?= dist

.PHONY: demo test platforms lint format bench package scan docs system

demo: system
	$(PYTHON) tools/demo.py $(DEMO)

test: system
	$(PYTHON) -m pytest -n 2 --dist loadfile

platforms: system
	$(PYTHON) tools/platforms.py

bench: system
	$(PYTHON) tests/benchmarks/run.py $(ONLY)

# Of the last commit.
package:
	@mkdir -p "$(DIST)"
	git archive --prefix=quakeline/ --output="$(DIST)/quakeline-$(VERSION).zip" HEAD
	$(PYTHON) tools/add_manual.py "$(DIST)/quakeline-$(VERSION).zip"

# The two checks that block an upload to plugins.qgis.org.
scan: package .venv/ready
	.venv/bin/pip install --quiet $(SCANNERS)
	@folder=$$(mktemp -d) && $(PYTHON) -m zipfile -e "$(DIST)/quakeline-$(VERSION).zip" $$folder && \
		cd $$folder && "$(CURDIR)/.venv/bin/bandit" -q -r quakeline && \
		find quakeline -type f -exec "$(CURDIR)/.venv/bin/detect-secrets-hook" -n {} +; \
		status=$$?; rm -r $$folder; exit $$status

docs: system
	$(PYTHON) tools/make_reference.py
	$(PYTHON) tools/pin_names.py

# mypy and import-linter need the root to have the package's name, and a checkout may have any.
lint: .venv/ready
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	@! grep -rnE --include='*.py' '(^|[^._[:alnum:]])random\.[a-z]+\(' engine processing_providers ui || \
		{ echo "Name a generator rng: the plugin repository's scan takes this for Python's random."; false; }
	@link=$$(mktemp -d) && ln -s "$(CURDIR)" $$link/quakeline && cd $$link && \
		"$(CURDIR)/.venv/bin/lint-imports" --config quakeline/pyproject.toml --no-cache && \
		"$(CURDIR)/.venv/bin/mypy" --config-file quakeline/pyproject.toml \
		--cache-dir "$(CURDIR)/.mypy_cache" -p quakeline; status=$$?; rm -r $$link; exit $$status

format: .venv/ready
	.venv/bin/ruff format .
	.venv/bin/ruff check --fix .

.venv/ready: Makefile | system
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet $(LINTERS)
	@touch $@

system:
	@missing=$$(for name in $(PACKAGES); do \
		dpkg-query -W -f '$${Status}' $$name 2>/dev/null | grep -q 'ok installed' || echo $$name; done); \
	if [ -n "$$missing" ]; then echo Installing $$missing; $(SUDO) apt-get update -qq && \
		$(SUDO) env DEBIAN_FRONTEND=noninteractive \
		apt-get install -y -qq --no-install-recommends $$missing; fi
