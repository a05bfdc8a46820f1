#!/usr/bin/env bash
# usage: join-recipes.sh FOLDER
#
# Joins each recipe from its parts, and writes it to FOLDER. A file holds the digests of its own functions, which only
# PostgreSQL can work out. So this needs a server, on which it installs each recipe once and rolls that back.
# shellcheck source=scripts/lib.sh
source "$(dirname "$0")/lib.sh"

parts=sql/recipe_parts

# usage: join_recipe NAME DIGESTS
join_recipe() {
    cat "$parts/$1/about.sql" <(echo --) $parts/shared/10_begin.sql
    echo "    recipe CONSTANT text := '$1';"
    echo "    digests CONSTANT text[] := '{"
    fold --spaces --width=112 <<<"$2}';" | sed 's/^/        /; s/ $//'
    cat "$parts/$1/history.sql"
    join_files $parts/shared/20_prepare.sql "$parts/$1"/[0-9]*.sql $parts/shared/90_end.sql
}

for about in "$parts"/*/about.sql; do
    name=$(basename "$(dirname "$about")")
    digests=$({
        echo 'BEGIN; CREATE SCHEMA joining; SET search_path = joining;'
        cat sql/pg_penny_portable.sql
        join_recipe "$name" ''
        echo "SELECT string_agg(right(mark, 12), ', ' ORDER BY right(mark, 12) COLLATE \"C\")
              FROM pg_proc, obj_description(oid, 'pg_proc') AS mark
              WHERE pronamespace = 'joining'::regnamespace AND mark ~ ', recipe '; ROLLBACK;"
    } | psql -XqAt --set=ON_ERROR_STOP=1)
    join_recipe "$name" "$digests" >"$1/$name.sql"
done
