#!/usr/bin/env bash
# Runs the in-database tests with the servers under valgrind, and fails on any error that it finds.
# shellcheck source=scripts/lib.sh
source "$(dirname "$0")/lib.sh"

need_command valgrind
logs=$(mktemp -d)
trap 'find "$logs" -name "*.log" -exec cat {} +; rm -rf "$logs"' EXIT
chmod 1777 "$logs"

# PostgreSQL's own: it writes padding bytes on purpose, and valgrind mistakes one memmove for memcpy.
cat >"$logs/suppressions" <<'END'
{
   padding
   Memcheck:Param
   pwrite64(buf)
   obj:*
}
{
   padding
   Memcheck:Param
   write(buf)
   obj:*
}
{
   memmove
   Memcheck:Overlap
   fun:__memcpy_chk
   fun:RE_compile_and_cache
}
END

# The tests left out cap their server's address space, in which valgrind cannot run, or race a
# timeout.
PENNY_LAUNCHER="valgrind --quiet --suppressions=$logs/suppressions --log-file=$logs/%p.log" \
    scripts/sandbox.sh cargo test --locked --package penny-tests -- --skip limits:: --skip sweep:: "$@"

checked=("$logs"/*.log)
! grep -q . "${checked[@]}" || die "valgrind found errors"
say "valgrind found no errors in ${#checked[@]} processes"
