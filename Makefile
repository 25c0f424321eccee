# A thin front door to CMake. `make help` lists the targets.
BUILD ?= build
JOBS ?= $(shell nproc)
BIN := $(BUILD)/bin

.PHONY: all
all:
	cmake -S . -B $(BUILD) $(CMAKE_FLAGS)
	cmake --build $(BUILD) -j $(JOBS)

include $(wildcard tools/make/*.mk)
