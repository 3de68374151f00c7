#!/usr/bin/env bash
# Installs what is missing on Debian or Ubuntu: build tools, MPI, Rust, and any packages named as arguments.
set -euo pipefail

export PATH="$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"
oldest_rust=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$(dirname "$0")/../Cargo.toml")

have() { command -v "$1" >/dev/null; }

install_packages() {
    local missing=() as_root=() package
    if ! have apt-get; then
        echo "setup: no apt-get here; if the build fails, install the equivalents of: $*" >&2
        return
    fi
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    echo "setup: installing ${missing[*]}"
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}"
}

rust_is_recent() {
    local version
    version=$(rustc --version 2>/dev/null | cut -d ' ' -f 2) || return 1
    printf '%s\n' "$oldest_rust" "$version" | sort -C -V
}

packages=(build-essential pkg-config libclang-dev "$@")
# A cluster's own MPI is left alone.
{ have mpicc && have mpirun && mpicc -E -include mpi.h -x c /dev/null &>/dev/null; } || packages+=(libopenmpi-dev openmpi-bin)
install_packages "${packages[@]}"

if ! rust_is_recent; then
    echo "setup: installing Rust, since $oldest_rust or later is needed"
    if ! have rustup; then
        install_packages curl ca-certificates
        curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs | sh -s -- -y --default-toolchain none
    fi
    rustup toolchain install stable
    PATH="${CARGO_HOME:-$HOME/.cargo}/bin:$PATH"
    if ! rust_is_recent; then
        echo "setup: your default Rust is too old; run 'rustup override set stable' in this folder" >&2
        exit 1
    fi
fi
