#!/usr/bin/env bash
# Removes the extension's files from the PostgreSQL of PG_CONFIG, under DESTDIR.
# shellcheck source=scripts/lib.sh
source "$(dirname "$0")/lib.sh"

libraries=${DESTDIR:-}$("${PG_CONFIG:-pg_config}" --pkglibdir)
scripts=${DESTDIR:-}$("${PG_CONFIG:-pg_config}" --sharedir)/extension
rm -fv "$libraries/pg_penny.so" "$scripts/pg_penny.control" "$scripts"/pg_penny--*.sql
