#!/usr/bin/env bash
# Passes a mode and reads a report through psycopg and node-postgres.
# shellcheck source=scripts/lib.sh
source "$(dirname "$0")/lib.sh"

python_environment clients 'psycopg[binary]~=3.2'
need_command node nodejs
need_command npm
[[ -d target/node/node_modules/pg ]] || npm install --silent --prefix target/node pg@8

NODE_PATH=$PWD/target/node/node_modules scripts/sandbox.sh sh -ec '
    psql -Xq --command="CREATE EXTENSION pg_penny"
    target/python/clients/bin/python pgrx-tests/clients/test_psycopg.py
    node pgrx-tests/clients/test_node_postgres.js'
