# The README's commands on a new machine; see docs/install.md.
SUITE ?= bookworm
ROOTS ?= $(BUILD)-roots
# Shell words, each of which runs as the first command in a root of its own. `couette` is a 3V case
# of hard spheres.
COMMANDS ?= 'make figures && make run && build/bin/bifikin run couette' 'make test'

.PHONY: test-clean-root
test-clean-root: ## Run the README's commands in a minimal Debian; SUITE=bookworm or trixie
	@tools/setup/install-packages root
	tools/setup/clean-root $(ROOTS) $(SUITE) $(COMMANDS)
