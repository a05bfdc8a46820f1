#!/usr/bin/env bash
# Runs every linter, on the tests too. Clippy sees the code for one major: that of PG_CONFIG.
# shellcheck source=scripts/lib.sh
source "$(dirname "$0")/lib.sh"

need_command shellcheck
python_environment lint ruff pgspot==0.9.4 sqlfluff==4.5.0
PGRX_PG_CONFIG_PATH=$(scripts/setup.sh)
export PGRX_PG_CONFIG_PATH
major=$(major_of "$PGRX_PG_CONFIG_PATH")

cargo fmt --all --check
cargo fmt --manifest-path fuzz/Cargo.toml --check
# With a target named, cargo shares the build dependencies with lint-arm.sh.
cargo clippy --locked --target host-tuple --workspace --all-targets --no-default-features --features "pg$major" -- -D warnings
cargo clippy --locked --manifest-path fuzz/Cargo.toml --target-dir target -- -D warnings
RUSTDOCFLAGS='-D warnings' cargo doc --locked --no-deps --package penny-core --package penny-codec
shellcheck --external-sources scripts/*.sh .ci/run
target/python/lint/bin/ruff check --no-cache pgrx-tests/clients
target/python/lint/bin/ruff format --no-cache --check pgrx-tests/clients

# A recipe is one DO block, which sqlfluff takes for a string. Its parts are plain SQL, but for the conditions at their margin.
parts=$(mktemp -d)
trap 'rm -rf "$parts"' EXIT
for part in sql/recipe_parts/*/[0-9]*.sql; do
    [[ $part == */shared/* ]] || sed -E 's/^(IF .* THEN|ELSE|END IF;)$/-- &/' "$part" >"$parts/${part//\//-}"
done
target/python/lint/bin/sqlfluff lint --config .sqlfluff "$parts" sql/recipes/*.sql

# The extension's scripts run as the superuser, so they may call nothing that a user could overload.
check_script() { grep -hv '^\\echo' "${@:2}" | target/python/lint/bin/pgspot --ignore "$1" || die "pgspot refuses ${*:2}"; }
# PS017: a relocatable extension cannot qualify the names of the objects that it has just made.
check_script PS017 sql/install/*.sql
# PS002: PostgreSQL lets CREATE OR REPLACE in a script replace only the extension's own objects.
for script in sql/pg_penny--*--*.sql; do
    check_script PS002 "$script"
done
