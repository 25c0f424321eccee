BLAST_WAVE := $(BIN)/bifikin run experiments/blast_wave.toml --force

.PHONY: run
run: all ## Solve the blast wave with bi and high, compare them and plot
	$(BLAST_WAVE) --set method.fidelity=bi --out results/run/bi
	$(BLAST_WAVE) --set method.fidelity=high --out results/run/high
	$(BIN)/bifikin compare results/run/bi results/run/high
	$(BIN)/bifikin plot results/run/bi --against results/run/high
