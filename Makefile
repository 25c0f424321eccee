# A thin front door to CMake. `make help` lists the targets; tools/make/ holds most of them.
BUILD ?= build
BIN := $(BUILD)/bin
JOBS ?= $(shell nproc 2>/dev/null || echo 2)
CMAKE_FLAGS ?=
# Packages may be installed as make runs, so only a recipe may look for what they bring: a variable
# that uses this one is set with =, never with :=.
PYTHON ?= $(shell tools/setup/find-python)

.DELETE_ON_ERROR:
.PHONY: all command module configure packages test-packages test clean help

# $(call configure_in,FOLDER,FLAGS). A folder that exists keeps its generator.
configure_in = $(if $(shell command -v ninja),CMAKE_GENERATOR=Ninja) \
	cmake -S . -B $1 --log-level=WARNING $(CMAKE_FLAGS) $2
# $(call build,TARGETS). The lock keeps `make -j` from starting two builds in one folder.
build = flock $(BUILD) cmake --build $(BUILD) -j $(JOBS) --target $1
CTEST = ctest --output-on-failure --no-tests=error -j $(JOBS)

all: configure ## Build the library, the bifikin command, the Python module, the drivers and the tests
	$(call build,all)

command: configure ## Build only the library and the bifikin command
	$(call build,bifikin_command)

module: configure ## Build only the library and the Python module, in build/python/
	$(call build,bifikin_module)

configure: packages
	$(call configure_in,$(BUILD))

packages: ## Install the Debian packages that are missing; INSTALL_PACKAGES=no skips this
	@tools/setup/install-packages build library run

# After `packages`, so that two runs of apt never meet.
test-packages: packages
	@tools/setup/install-packages test

test: test-packages all ## Run the tests
	$(CTEST) --test-dir $(BUILD)

clean: ## Remove what was built; results/ stays
	rm -rf $(BUILD) $(BUILD)-sanitize $(BUILD)-lint $(BUILD)-package $(BUILD)-roots

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z][^:=]*:.*## / { printf "  %-16s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

include $(sort $(wildcard tools/make/*.mk))
