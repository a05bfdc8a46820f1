#!/usr/bin/env bash
# Writes a tarball, and where there is dpkg a .deb, into dist/, for the PostgreSQL of PG_CONFIG.
# shellcheck source=scripts/lib.sh
source "$(dirname "$0")/lib.sh"

pg_config=$(scripts/setup.sh)
stage=$(scripts/build.sh)
major=$(major_of "$pg_config")
version=$(extension_version)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
umask 022
mkdir -p dist

# The library holds its crates' code, so their notices travel with it.
copyright() {
    local name release licence file
    cat LICENSE
    printf '\nThe cash steps of currencies follow Unicode CLDR (Unicode-3.0).\n'
    printf 'The library contains the Rust standard library (MIT OR Apache-2.0) and these crates.\n'
    PATH=$PATH:$HOME/.cargo/bin cargo tree --locked --package pg_penny --no-default-features \
        --features "pg$major" --edges normal,no-proc-macro --prefix none --format '{p} {l}' |
        grep -v '(/' | sed 's/ (\*)$//' | sort -u | while read -r name release licence; do
        printf '\n%s %s (%s)\n' "$name" "$release" "$licence"
        file=$(find "${CARGO_HOME:-$HOME/.cargo}"/registry/src/*/"$name-${release#v}" -maxdepth 1 \
            -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' \) | sort | tail -n 1)
        [[ -z $file ]] || sed 's/^/    /' "$file"
    done
}

name=pg_penny-$version-pg$major-linux-$(uname -m)
tree=$work/$name
install -D "$stage/pg_penny.so" "$tree/lib/pg_penny.so"
install -D -m 644 -t "$tree/extension" "$stage"/extension/*
install -D -m 644 -t "$tree/doc" README.md CHANGELOG.md
install -D -m 644 -t "$tree/doc/docs" docs/*
install -D -m 644 -t "$tree/doc/sql" sql/pg_penny_portable.sql
install -D -m 644 -t "$tree/doc/sql/recipes" sql/recipes/*.sql
copyright >"$tree/doc/copyright"
tar -C "$work" --owner=0 --group=0 -czf "dist/$name.tar.gz" "$name"
say "Wrote dist/$name.tar.gz"

if ! have dpkg; then
    say "There is no dpkg here, so no .deb is made"
    exit
fi
need_command dpkg-shlibdeps dpkg-dev
package=postgresql-$major-pg-penny
root=$work/debian/$package
install -D -m 644 -t "$root/usr/lib/postgresql/$major/lib" "$tree"/lib/*
install -D -m 644 -t "$root/usr/share/postgresql/$major/extension" "$tree"/extension/*
mkdir -p "$root/usr/share/doc" "$root/DEBIAN"
cp -r "$tree/doc" "$root/usr/share/doc/$package"

touch "$work/debian/control"
libraries=$(cd "$work" && dpkg-shlibdeps --warnings=0 -O "$root"/usr/lib/postgresql/*/lib/*.so)
# 15.1 gave a function that the library calls its present name.
server=postgresql-$major
((major > 15)) || server+=" (>= 15.1)"
cat >"$root/DEBIAN/control" <<END
Package: $package
Version: $version-1
Architecture: $(dpkg --print-architecture)
Maintainer: The pg_penny maintainers
Installed-Size: $(du -sk "$root/usr" | cut -f 1)
Depends: $server, ${libraries#shlibs:Depends=}
Section: database
Priority: optional
Description: round, measure and reconcile money in PostgreSQL $major
 pg_penny rounds numeric by any named rule, measures the bias of a rule with
 an aggregate, and makes rounded parts add up to their total.
END
deb=dist/${package}_$version-1_$(dpkg --print-architecture).deb
dpkg-deb --root-owner-group --build "$root" "$deb" >/dev/null
say "Wrote $deb"
