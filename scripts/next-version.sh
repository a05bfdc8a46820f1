#!/usr/bin/env bash
# usage: next-version.sh VERSION [COMMIT]
#
# Opens work on VERSION. It keeps what the current version installed and answered at COMMIT, where it was
# released (HEAD by default), and raises the version wherever it stands.
# shellcheck source=scripts/lib.sh
source "$(dirname "$0")/lib.sh"

kept=pgrx-tests/releases
old=$(extension_version)

# In a bare sandbox: prints the answers of the release whose files are in a folder.
if [[ ${1:-} == --answers ]]; then
    install "$2/pg_penny.so" "$(pg_config --pkglibdir)"
    install -m 644 "$2"/extension/* "$(pg_config --sharedir)/extension"
    cat <(echo 'CREATE EXTENSION pg_penny;') "$kept"/*-uses.sql | psql -Xq --set=ON_ERROR_STOP=1 >/dev/null
    exec psql -XqAt --pset=null=NULL --set=ON_ERROR_STOP=1 --file="$kept/$old-answers.sql"
fi

new=${1:-}
[[ $new =~ ^[0-9]+\.[0-9]+\.[0-9]+$ && $new != "$old" ]] || die "name the version after $old: make next-version VERSION=..."
commit=$(git rev-parse --short --verify "${2:-HEAD}^{commit}")
[[ $(git show "$commit:pg_penny.control") == *"'$old'"* ]] || die "the commit $commit is not of version $old"

if [[ -f $kept/$old-answers.sql ]]; then
    stage=$(scripts/build-release.sh "$commit")
    scripts/sandbox.sh --bare scripts/next-version.sh --answers "$stage" >"$kept/$old-answers.txt"
else
    say "There is no $kept/$old-answers.sql, so $old is taken to have added nothing"
fi
released=$(mktemp -d)
trap 'rm -rf "$released"' EXIT
git archive "$commit" sql | tar -x -C "$released"
join_files "$released"/sql/install/*.sql >"$kept/pg_penny--$old.sql"
cp "$released/sql/pg_penny_portable.sql" "$kept/pg_penny_portable--$old.sql"
cp -r "$released/sql/recipes" "$kept/recipes--$old"
echo "$old $commit" >>"$kept/commits.txt"

sed -i -E "/^ *\"?(default_)?version\"? ?[=:]/s/$old/$new/" Cargo.toml pg_penny.control META.json
sed -i "s/pg_penny $old,/pg_penny $new,/" sql/portable/00_begin.sql
sed -i "s/text := '$old'/text := '$new'/" sql/recipe_parts/shared/10_begin.sql
sed -i "s/This is version $old,/This is version $new,/" README.md
make --silent portable recipes
cargo update --quiet --workspace
cargo update --quiet --workspace --manifest-path fuzz/Cargo.toml
sed '1s/CREATE EXTENSION pg_penny/ALTER EXTENSION pg_penny UPDATE/' sql/install/00_guard.sql >"sql/pg_penny--$old--$new.sql"
say "The version is now $new. Put its changes to the interface in sql/pg_penny--$old--$new.sql."
