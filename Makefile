export PATH := $(or $(CARGO_HOME),$(HOME)/.cargo)/bin:$(PATH)
# Older makes find cargo on the PATH above only if they go through a shell.
SHELL := /bin/bash
CARGO_FLAGS := --release --locked
AEROLACE := $(or $(CARGO_TARGET_DIR),target)/release/aerolace

.PHONY: build setup demo test validate bench bench-ranks

build: setup
	cargo build $(CARGO_FLAGS)

setup:
	@scripts/setup.sh

demo: build
	$(AEROLACE) run examples/panel-3d/case.toml -n 2 --out results/demo --overwrite
	@echo "ParaView opens results/demo/fluid.pvd and results/demo/structure.pvd."

test: setup
	cargo test $(CARGO_FLAGS)

# Rewrites the tables of docs/validation.md. ONLY=panel runs the checks with that word in their name.
validate: setup
	AEROLACE_UPDATE_DOCS=1 cargo test $(CARGO_FLAGS) --no-fail-fast --tests -- --include-ignored $(ONLY)

bench: build
	@scripts/setup.sh openfoam calculix-ccx valgrind jq procps
	cargo run $(CARGO_FLAGS) --example machine_limits
	scripts/bench-stage.sh $(AEROLACE) 1
	scripts/bench-stage.sh $(AEROLACE) 2.2
	scripts/bench-structure.sh $(AEROLACE)
	scripts/bench-answers.sh $(AEROLACE)

bench-ranks: build
	@scripts/setup.sh jq
	AEROLACE=$(AEROLACE) scripts/bench-ranks.sh
