# The standard benchmarks against published and exact results; see docs/validation.md.
.PHONY: validate

# STUDIES narrows the run, as in `make validate STUDIES="shock couette"`.
validate: command ## Solve the standard benchmarks and compare them with published data
	PYTHONPATH=tools/plot $(PYTHON) tools/validate/validate.py --command $(BIN)/bifikin \
		--out results/validation $(if $(STUDIES),--only $(STUDIES))
