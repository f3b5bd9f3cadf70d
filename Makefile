# Each target sets up what it needs. Without a sourced ROS 2, DISTRO picks the PyPI wheels.
export DISTRO ?= jazzy
TESTS ?= test
RUN := scripts/environment.sh

.PHONY: demo sail test lint docs lock

# Replay New York harbour through the node, record out/demo.mcap and draw out/demo.png.
demo:
	$(RUN) python scripts/demo.py out/demo.png

# Sail a simulated boat through that traffic by the real nodes, show it live, and draw out/sail.gif.
sail:
	$(RUN) python scripts/sail.py out/sail.gif

# Test the installed package. TESTS takes any arguments of pytest.
test:
	$(RUN) python scripts/run_tests.py $(TESTS)

# Checked against numpy 2's type annotations, which the Kilted environment has.
lint: DISTRO = kilted
lint:
	$(RUN) scripts/lint.sh

# Rewrite config/predictor.yaml and docs/parameters.md from the declared settings.
docs:
	$(RUN) python scripts/document_settings.py

# Pin the wheels afresh. Needs uv.
lock:
	for distro in jazzy kilted; do \
	  uv pip compile --quiet --upgrade --no-header --no-annotate --python-version 3.11 \
	    requirements/$$distro.in --output-file requirements/$$distro.txt || exit; \
	done
