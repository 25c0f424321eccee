BLAST_WAVE := $(BIN)/bifikin run experiments/blast_wave.toml --force

.PHONY: run
run: command ## Solve the blast wave with bi and high, compare them and plot
	$(BLAST_WAVE) --set method.fidelity=bi --out results/run/bi
	$(BLAST_WAVE) --set method.fidelity=high --out results/run/high
	$(BIN)/bifikin compare results/run/bi results/run/high
	$(BIN)/bifikin plot results/run/bi --against results/run/high

# $(call converge,CASE,REFINEMENT,FOLDER,OPTIONS)
converge = $(BIN)/bifikin converge experiments/$1.toml --refine $2 --levels 4 --force \
	--out results/convergence/$3 $4

.PHONY: convergence
convergence: command ## Measure the orders in space and time of both equations, and plot them
	$(call converge,smooth_wave,space,boltzmann-space)
	$(call converge,smooth_wave,space,boltzmann-space-smooth,--set space.reconstruction=smooth)
	$(call converge,smooth_wave,time,boltzmann-time-1,--set time.order=1)
	$(call converge,smooth_wave,time,boltzmann-time-2,--set time.order=2)
	$(call converge,smooth_semiconductor,space,semiconductor-space)
	$(call converge,smooth_semiconductor,time,semiconductor-time)
