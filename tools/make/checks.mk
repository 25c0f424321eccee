# Linters and sanitizers.
SOURCE_FOLDERS := $(wildcard lib drivers python examples tests tools)
CPP_FILES = $(shell find $(SOURCE_FOLDERS) -name '*.[ch]pp')
PYTHON_FILES = $(shell find $(SOURCE_FOLDERS) -name '*.py') $(wildcard setup.py)

.PHONY: sanitize lint lint-packages lint-format lint-python lint-tidy format

sanitize: packages ## Run the unit tests under AddressSanitizer and UBSan
	$(call configure_in,$(BUILD)-sanitize,-DBIFIKIN_SANITIZE=ON)
	cmake --build $(BUILD)-sanitize -j $(JOBS) --target unit_tests
	UBSAN_OPTIONS=print_stacktrace=1 $(CTEST) --test-dir $(BUILD)-sanitize -L unit

lint: lint-format lint-python lint-tidy ## Run clang-format, flake8, mypy and clang-tidy

# After `packages`, so that two runs of apt never meet.
lint-packages: packages
	@tools/setup/install-packages lint

lint-format: lint-packages
	@clang-format --dry-run --Werror $(CPP_FILES) && echo "clang-format: no findings"

lint-python: lint-packages
	@flake8 $(PYTHON_FILES) && echo "flake8: no findings"
	@mypy $(filter-out tests/%,$(PYTHON_FILES))

# $(call tidy,FOLDER,ARGUMENTS)
tidy = run-clang-tidy -quiet -j $(JOBS) -p $1 -extra-arg=-Wno-unknown-warning-option \
	-extra-arg=-Wno-error $2 > $1/clang-tidy.log 2>&1 \
	|| { grep -v -e 'warnings* generated' -e ' -quiet ' $1/clang-tidy.log; exit 1; }

# TIDY is a regular expression that narrows the files, as in `make lint-tidy TIDY=lib/bifikin/io`.
# Without it each folder of the library is read as one file, which is far quicker. The checks for
# unused declarations do not look into included files, so files that have any are also read alone.
lint-tidy: lint-packages configure
ifdef TIDY
	@$(call tidy,$(BUILD),'$(TIDY)')
else
	$(call configure_in,$(BUILD)-lint,-DBIFIKIN_UNITY=ON)
	@$(call tidy,$(BUILD)-lint,)
	@$(call tidy,$(BUILD),$$(grep -rlE --include='*.cpp' '^ *(using \w+::|namespace \w+ =)' lib))
endif
	@echo "clang-tidy: no findings"

format: lint-packages ## Lay out the C++ sources with clang-format
	@clang-format -i $(CPP_FILES)
