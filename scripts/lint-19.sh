#!/usr/bin/env bash
# Runs clippy on the code for PostgreSQL 19, which compiles it but neither links nor runs it. That needs no
# server and no headers, because under DOCS_RS pgrx uses the bindings that it ships.
# shellcheck source=scripts/lib.sh
source "$(dirname "$0")/lib.sh"

use_rust_for 19
DOCS_RS=1 cargo clippy --locked --no-default-features --features pg19 -- -D warnings
