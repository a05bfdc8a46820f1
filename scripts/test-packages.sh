#!/usr/bin/env bash
# Installs the .deb, the tarball and a clone of HEAD, each into a server that has nothing else of
# the project, and uninstalls the last. It needs the distribution's PostgreSQL, for the .deb's paths.
# shellcheck source=scripts/lib.sh
source "$(dirname "$0")/lib.sh"

if [[ $# == 0 ]]; then
    scripts/package.sh
    for way in deb tarball clone; do
        scripts/sandbox.sh --bare scripts/test-packages.sh "$way"
    done
    echo "3 passed, 0 failed"
    exit
fi

checkout=$PWD
version=$(extension_version)
major=$(major_of pg_config)
cd "$PENNY_SANDBOX"

expect() {
    local got
    got=$(psql -XqAt --command="$1")
    [[ $got == "$2" ]] || die "$1 gave '$got', not '$2'"
}
available="SELECT count(*) FROM pg_available_extensions WHERE name = 'pg_penny'"

expect "$available" 0
case $1 in
deb)
    deb=$(echo "$checkout/dist/postgresql-$major-pg-penny_$version"-*.deb)
    dpkg-deb --field "$deb" Depends | grep -q "^postgresql-$major.*, libc6"
    apt-get install --simulate -qq "$deb" >/dev/null
    dpkg-deb --fsys-tarfile "$deb" | tar -x --no-overwrite-dir
    grep -q rust_decimal "usr/share/doc/postgresql-$major-pg-penny/copyright"
    ;;
tarball)
    tar -xzf "$checkout/dist/pg_penny-$version-pg$major"-*.tar.gz
    cp pg_penny-*/lib/* "$(pg_config --pkglibdir)"
    cp pg_penny-*/extension/* "$(pg_config --sharedir)/extension"
    ;;
clone)
    git clone --quiet "file://$checkout" clone
    make -C clone install PG_CONFIG="$PENNY_PG_CONFIG"
    ;;
esac

expect "CREATE EXTENSION pg_penny; SELECT round_penny(0.125), (rounding_bias(0.125, 2)).drift" '0.12|0.005'

if [[ $1 == clone ]]; then
    make -C clone uninstall PG_CONFIG="$PENNY_PG_CONFIG"
    expect "$available" 0
    [[ -z $(find "$(pg_config --pkglibdir)" "$(pg_config --sharedir)" -name 'pg_penny*') ]] ||
        die "make uninstall left files behind"
fi
say "Installing from the $1 works"
