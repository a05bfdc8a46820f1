#!/usr/bin/env bash
# Runs the in-database tests with the servers under valgrind, and fails on any error that it finds.
# shellcheck source=scripts/lib.sh
source "$(dirname "$0")/lib.sh"

need_command valgrind
logs=$(mktemp -d)
trap 'rm -rf "$logs"' EXIT
chmod 1777 "$logs"

# The tests left out cap their server's address space, in which valgrind cannot run, or race a
# timeout. PostgreSQL writes padding bytes to its files and sockets on purpose.
cat >"$logs/suppressions" <<'END'
{
   padding
   Memcheck:Param
   pwrite64(buf)
   ...
}
{
   padding
   Memcheck:Param
   write(buf)
   ...
}
END
PENNY_LAUNCHER="valgrind --quiet --suppressions=$logs/suppressions --log-file=$logs/%p.log" \
    scripts/sandbox.sh cargo test --locked --package penny-tests -- --skip limits:: --skip sweep:: "$@"

checked=("$logs"/*.log)
! grep . "${checked[@]}" || die "valgrind found errors"
say "valgrind found no errors in ${#checked[@]} processes"
