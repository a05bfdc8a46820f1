-- pg_penny 0.8.0, portable edition: rounding money in plain SQL and PL/pgSQL.
-- Under the PostgreSQL License. The manual's page is docs/portable.md.
--
-- Run this as the owner of the current schema, which is where it installs. Untrusted roles must be
-- unable to create in that schema. Running it again is safe, and updates an earlier release in
-- place. It is one statement, so it installs whole or not at all. Names that begin with penny_ are
-- its own helpers.
--
-- For maintainers: "make portable" joins this file from the parts in sql/portable/. They follow
-- three rules.
--
-- 1. The scalar functions are single expressions, neither STRICT nor with a SET clause, so that the
--    planner inlines them and keeps only the branch of a constant mode. Rare cases go to PL/pgSQL,
--    because a call that is not inlined sets up its whole expression each time.
-- 2. PL/pgSQL looks names up as it runs. So the helpers that are written in it call no others, and
--    are joined by SQL bodies, which are bound when they are created.
-- 3. Nothing may look like a placeholder to a migration tool: no question mark, no percent sign, no
--    dollar sign before a brace, and no single colon before a letter or a digit.

DO $install$
DECLARE
    callers_schema pg_catalog.name := pg_catalog.current_schema();
    callers_path pg_catalog.text := pg_catalog.current_setting('search_path');
    home pg_catalog.text;
    earlier_rows pg_catalog.tid[];
    mark pg_catalog.text := 'pg_penny 0.8.0, portable edition';
    routine pg_catalog.regprocedure;
    keyed record;
BEGIN
-- The installer's own queries see only PostgreSQL's functions and operators, and nobody's overloads.
SET LOCAL search_path = pg_catalog, pg_temp;
home := quote_ident(callers_schema);
earlier_rows := ARRAY(SELECT ctid FROM pg_proc WHERE pronamespace = to_regnamespace(home));
IF EXISTS (SELECT FROM pg_extension WHERE extname = 'pg_penny') THEN
    RAISE 'the extension pg_penny is already in this database' USING ERRCODE = 'duplicate_object',
        HINT = 'It has every function of the portable edition, so there is nothing to install.';
ELSIF home IS NULL THEN
    RAISE 'there is no current schema to install into' USING ERRCODE = 'invalid_schema_name',
        HINT = 'Set search_path to the schema that should hold the functions.';
END IF;
PERFORM set_config('search_path', home || ', pg_temp', true);
