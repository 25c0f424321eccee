# The figures of the paper. A driver writes its tables once, and all its figures read them.
PAPER := results/paper
DRAW = PYTHONPATH=tools/plot $(PYTHON) tools/figures/paper_figures.py
DRAW_SOURCES := tools/plot/style.py $(addprefix tools/figures/paper_,data.py panels.py figures.py)

# $(call experiment,DRIVER,CASE,TABLES,FIGURES)
# The empty recipe makes make look at the driver again after the build. A driver runs on one
# thread, so that `make -j` shares the cores between drivers and CPU times can be compared.
define experiment
$(BIN)/$1: paper-drivers ;
$1_tables := $(patsubst %,$(PAPER)/$1/%.csv,$3)
$$($1_tables) &: $(BIN)/$1 experiments/$2.toml
	OMP_NUM_THREADS=1 $(BIN)/$1 --out $(PAPER)/$1 --force
$(foreach n,$4,$(PAPER)/fig5.$n.png $(PAPER)/fig5.$n.pdf): $$($1_tables)
FIGURES += $(addprefix fig5.,$4)
endef

COMPARISON := profiles histories comparison sweep
FIGURES :=
$(eval $(call experiment,semiconductor,semiconductor,$(COMPARISON),1 2 3))
$(eval $(call experiment,two_maxwellians,two_maxwellians,$(COMPARISON),4 5 6))
$(eval $(call experiment,riemann,riemann,$(COMPARISON) snapshots,7 8 9 10))
$(eval $(call experiment,blast_wave,blast_wave,$(COMPARISON),11 12 13))
$(eval $(call experiment,error_bound,two_maxwellians,bounds,14))

$(PAPER)/fig5.%.png $(PAPER)/fig5.%.pdf: $(DRAW_SOURCES)
	$(DRAW) $(PAPER) 5.$*

$(PAPER)/report.html: $(FIGURES:%=$(PAPER)/%.png) $(wildcard tools/figures/*)
	PYTHONPATH=tools/plot $(PYTHON) tools/figures/paper_report.py $(PAPER)

.PHONY: paper-drivers figures references $(FIGURES)
paper-drivers: configure
	$(call build,paper_drivers)

$(FIGURES): %: $(PAPER)/%.png $(PAPER)/%.pdf

figures: $(FIGURES) $(PAPER)/report.html ## All 14 figures of the paper, and a report on its claims; one figure: fig5.1 ... fig5.14
	@echo "Open $(PAPER)/report.html"

references: configure ## Regenerate reference_data/ and show what moved
	$(call build,update_references)
	$(BUILD)/tests/bin/update_references
