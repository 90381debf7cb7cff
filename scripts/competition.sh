#!/usr/bin/env bash
# Builds the archive for SMT-COMP: a static binary, and a start script for each track.
#
# Usage: scripts/competition.sh [ARCHIVE]     (default: target/realsat-smtcomp.tar.gz)
# With $BINARY set, that binary is packed and nothing is built.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
target=${CARGO_TARGET_DIR:-$root/target}
archive=${1:-$target/realsat-smtcomp.tar.gz}

if [ -n "${BINARY:-}" ]; then
    BINARY=$(command -v "$BINARY") || { echo "error: cannot find the program in \$BINARY" >&2; exit 1; }
else
    command -v cargo >/dev/null || { echo "error: cargo is missing; install Rust, or set \$BINARY" >&2; exit 1; }
    # Naming the target keeps the flag away from procedural macros, which cannot be static.
    host=$(rustc -vV | sed -n 's/^host: //p')
    RUSTFLAGS="-C target-feature=+crt-static -C strip=symbols" cargo build --profile competition --locked \
        --manifest-path "$root/Cargo.toml" --target "$host" --target-dir "$target"
    BINARY=$target/$host/competition/realsat
    if [[ $(ldd "$BINARY" 2>&1) == *"=>"* ]]; then
        echo "error: $BINARY is not static" >&2
        exit 1
    fi
fi

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir -p "$stage/realsat/bin" "$(dirname "$archive")"
install -m 755 "$BINARY" "$stage/realsat/bin/realsat"
install -m 644 "$root"/LICENSE-* "$stage/realsat"

track() {
    printf '#!/bin/sh\nexec "$(dirname "$0")/realsat" %s "$@"\n' "$2" >"$stage/realsat/bin/$1"
    chmod 755 "$stage/realsat/bin/$1"
}
track single-query '--algebraic smtcomp --jobs "${REALSAT_JOBS:-4}"'
track model-validation '--algebraic smtcomp --jobs "${REALSAT_JOBS:-4}"'
# Shrinking must stop early enough for the core to be printed.
track unsat-core '--algebraic smtcomp --minimal-cores --total-timeout "${REALSAT_SECONDS:-1170}"'
track parallel '--algebraic smtcomp --jobs "${REALSAT_JOBS:-$(nproc)}"'

tar -czf "$archive" -C "$stage" --owner=0 --group=0 --sort=name realsat
sha256sum "$archive"
