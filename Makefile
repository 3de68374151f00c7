export PATH := $(or $(CARGO_HOME),$(HOME)/.cargo)/bin:$(PATH)
CARGO_FLAGS := --release --locked

.PHONY: setup build test validate

setup:
	@scripts/setup.sh

build: setup
	cargo build $(CARGO_FLAGS)

test: build
	cargo test $(CARGO_FLAGS)
