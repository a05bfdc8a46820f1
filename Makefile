# PG_CONFIG names the PostgreSQL to build for. Without it: the one on PATH, or else the
# distribution's, which is installed if it is missing.
export PG_CONFIG DESTDIR
export PATH := $(PATH):$(HOME)/.cargo/bin

# The scripts need GNU tools and a newer bash than macOS has.
ifeq ($(shell uname -s),Darwin)
$(error make does not work on macOS. Try "cargo pgrx install --release", which is untested there, or use the portable edition: see docs/install.md)
endif

SANDBOX := scripts/sandbox.sh
PSQL := psql --no-psqlrc --quiet --set=ON_ERROR_STOP=1

.PHONY: all install uninstall package demo psql bench picture portable recipes next-version clean \
	test installcheck test-bench test-assertions test-update test-citus test-majors test-arm test-clients test-packages test-valgrind \
	lint lint-19 lint-arm fuzz

all:
	@scripts/build.sh >/dev/null

install:
	@scripts/install.sh

uninstall:
	@scripts/uninstall.sh

package:
	@scripts/package.sh

demo:
	@exec $(SANDBOX) $(PSQL) --pset=pager=off --file=demo/demo.sql

# exec, because a shell in between would die of Ctrl-C and take the terminal back from psql.
psql:
	@exec $(SANDBOX) sh -c '$(PSQL) --command="CREATE EXTENSION pg_penny" && exec psql'

picture:
	@exec $(SANDBOX) $(PSQL) --file=demo/picture.sql --output=docs/drift.svg

# The one file that people copy, from its parts.
portable:
	@bash -c 'source scripts/lib.sh && join_files $(sort $(wildcard sql/portable/*.sql))' >sql/pg_penny_portable.sql

# The recipes, from their parts.
recipes:
	@$(SANDBOX) --bare scripts/join-recipes.sh sql/recipes

# make next-version VERSION=1.2.0 RELEASED=commit
next-version:
	@scripts/next-version.sh "$(VERSION)" "$(RELEASED)"

# make bench ONLY="targets windows" runs those sections alone.
bench:
	@PENNY_SETTINGS=shared_buffers=2GB exec $(SANDBOX) cargo run --locked --package penny-bench -- $(ONLY)

test: all
	cargo test --locked --package penny-core --package penny-codec
	$(SANDBOX) scripts/run-tests.sh

installcheck:
	@scripts/installcheck.sh

# Every section of the benchmark, once and on tiny tables. Its times mean nothing.
test-bench:
	@PENNY_BENCH_TINY=1 $(SANDBOX) cargo run --locked --package penny-bench >/dev/null

test-assertions:
	@echo "==> SKIPPED here, and run by make test: the recipes, which are plain SQL."
	@scripts/test-assertions.sh --skip recipes::

test-update:
	$(SANDBOX) scripts/run-tests.sh --ignored upgrade::open_connections

test-citus:
	@scripts/test-citus.sh

test-majors:
	@scripts/test-majors.sh

test-arm:
	@scripts/test-arm.sh

test-clients:
	@scripts/test-clients.sh

test-packages:
	@scripts/test-packages.sh

test-valgrind:
	@scripts/test-valgrind.sh

lint:
	@scripts/lint.sh

lint-19:
	@scripts/lint-19.sh

lint-arm:
	@scripts/lint-arm.sh

fuzz:
	@scripts/fuzz.sh

clean:
	rm -rf target dist fuzz/target
