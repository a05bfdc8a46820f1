#!/usr/bin/env bash
# usage: sandbox.sh [--bare] COMMAND...
#
# Runs COMMAND against a throwaway server: a private copy of the PostgreSQL of PG_CONFIG with a
# release build installed (with --bare, nothing installed). COMMAND finds the server through the
# PG* variables, and can start more with server.sh. All is stopped and removed afterwards.
# PENNY_SETTINGS is added to the server's configuration.
# shellcheck source=scripts/lib.sh
source "$(dirname "$0")/lib.sh"

bare=false
if [[ $1 == --bare ]]; then
    bare=true
    shift
fi

pg_config=$(scripts/setup.sh)
$bare || scripts/build.sh >/dev/null

clean_up() {
    trap '' INT TERM HUP
    scripts/server.sh stop-all
    # A failed assertion says why only in its server's log.
    grep --no-filename --no-messages --after-context=50 '^TRAP' "$PENNY_SANDBOX"/servers/*/log >&2 || true
    rm -rf "$PENNY_SANDBOX"
}

PENNY_SANDBOX=$(mktemp -d "${TMPDIR:-/tmp}/pg_penny.XXXXXX")
export PENNY_SANDBOX
trap clean_up EXIT
trap 'exit 143' TERM HUP
trap 'exit 130' INT

say "Starting a throwaway PostgreSQL $(major_of "$pg_config") in $PENNY_SANDBOX"
PENNY_PG_CONFIG=$(copy_postgres "$pg_config" "$PENNY_SANDBOX")
$bare || PG_CONFIG=$pg_config DESTDIR=$PENNY_SANDBOX scripts/install.sh
chmod -R a+rX "$PENNY_SANDBOX"

# None of the user's own connection settings may lead a command to another server.
for name in $(compgen -e PG); do
    [[ $name == PG_CONFIG ]] || unset "$name"
done
PATH=$(dirname "$PENNY_PG_CONFIG"):$PATH:$HOME/.cargo/bin
PENNY_HAS="sandbox $(test_features "$pg_config")"
[[ ${PENNY_PROFILE:-} != checked ]] || PENNY_HAS+=" assertions"
export PENNY_PG_CONFIG PENNY_HAS PENNY_BUILD_PG_CONFIG=$pg_config
PGHOST=$(scripts/server.sh start main "${PENNY_SETTINGS:-}")
export PGHOST PGUSER=postgres PGDATABASE=postgres

# Ctrl-C ends the command, or at a prompt only a query: the command decides.
trap : INT
"$@"
