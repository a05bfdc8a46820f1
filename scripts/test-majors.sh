#!/usr/bin/env bash
# Runs the in-database tests on PostgreSQL 16, 17 and 18, and pg_upgrade from 16 to 18. On 18 it also installs the
# tarball in a folder of its own, and tests the scripts' guard against a schema named "$user". The servers come
# from conda-forge, since a distribution carries only one major.
#
# The tests on 19, and pg_upgrade from 18 to 19, run only if PG_CONFIG_19 names a 19. Otherwise this says
# that it skips them, and only lint-19.sh and lint-arm.sh see the code for 19.
# shellcheck source=scripts/lib.sh
source "$(dirname "$0")/lib.sh"

# Installs a major or a minor into target/postgresql unless it is there, and prints its pg_config.
install_version() {
    local folder=$PWD/target/postgresql/$1
    if [[ ! -x $folder/bin/pg_config ]]; then
        say "Installing PostgreSQL $1 into $folder"
        conda_environment "$folder" "postgresql=$1"
        # 18 was configured for an old glibc, whose xlocale.h has since become part of locale.h.
        echo '#include <locale.h>' >"$folder/include/server/xlocale.h"
    fi
    echo "$folder/bin/pg_config"
}

# "make lint" does not see the code that only newer majors compile. With a target named, cargo shares that
# run's build dependencies.
lint() {
    PGRX_PG_CONFIG_PATH=$1 cargo clippy --locked --target host-tuple --no-default-features --features "pg$(major_of "$1")" -- -D warnings
}

test_major() {
    say "SKIPPED here, and run by make test: the recipes' laws on generated sales and on the real ledger."
    PG_CONFIG=$1 scripts/sandbox.sh scripts/run-tests.sh --skip _laws:: --skip recipes::sales::every_sale_of_a_real_ledger
}

# A build keeps only one core busy, so this runs a command beside it. The command must not build the extension itself.
while_building() {
    PG_CONFIG=$1 scripts/build.sh >/dev/null &
    "${@:2}"
    wait "$!"
}

# One sandbox inside the other gives two installations, each with its own build.
test_pg_upgrade() {
    # shellcheck disable=SC2016
    PG_CONFIG=$1 scripts/sandbox.sh bash -c \
        'PENNY_OLD_PG_CONFIG=$PENNY_PG_CONFIG PG_CONFIG=$0 scripts/sandbox.sh "$@"' \
        "$2" scripts/run-tests.sh --ignored dump::pg_upgrade
}

pg16=$(install_version 16)
pg17=$(install_version 17)
pg18=$(install_version 18)

while_building "$pg16" lint "$pg18"
while_building "$pg17" test_major "$pg16"
while_building "$pg18" test_major "$pg17"
test_major "$pg18"
PG_CONFIG=$pg18 scripts/package.sh
PG_CONFIG=$pg18 scripts/sandbox.sh --bare scripts/test-packages.sh folder

# A later minor may refuse the name by itself, which would leave the guard untested.
lenient=$pg18
[[ $("$lenient" --version) == 'PostgreSQL 18.6' ]] || lenient=$(install_version 18.6)
PG_CONFIG=$lenient scripts/sandbox.sh scripts/run-tests.sh --ignored upgrade::schema

test_pg_upgrade "$pg16" "$pg18"

if [[ -z ${PG_CONFIG_19:-} ]]; then
    say "SKIPPED: PostgreSQL 19 was not run. To run it, name its pg_config in PG_CONFIG_19."
    exit
fi
use_rust_for 19
lint "$PG_CONFIG_19"
test_major "$PG_CONFIG_19"
test_pg_upgrade "$pg18" "$PG_CONFIG_19"
