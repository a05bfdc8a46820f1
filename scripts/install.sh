#!/usr/bin/env bash
# Builds if need be, and copies the extension into the PostgreSQL of PG_CONFIG, under DESTDIR.
# shellcheck source=scripts/lib.sh
source "$(dirname "$0")/lib.sh"

pg_config=$(scripts/setup.sh)
stage=$(scripts/build.sh)
libraries=${DESTDIR:-}$("$pg_config" --pkglibdir)
scripts=${DESTDIR:-}$("$pg_config" --sharedir)/extension

mkdir -p "$libraries" "$scripts"
[[ -w $libraries && -w $scripts ]] || die "cannot write to $libraries. Run:
    sudo make install PG_CONFIG=$pg_config"
# install replaces the file rather than its content, which running backends have mapped.
install -m 755 "$stage/pg_penny.so" "$libraries"
install -m 644 "$stage"/extension/* "$scripts"
