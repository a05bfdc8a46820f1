\echo Use "ALTER EXTENSION pg_penny UPDATE" to load this file. \quit

-- Every script begins with this guard. PostgreSQL puts the name of the extension's schema on the path, but a
-- name can lead elsewhere: "$user" stands for a role's name, and the schema's owner can rename it meanwhile.
DO $guard$
DECLARE
    home pg_catalog.pg_namespace;
BEGIN
    -- The lock keeps the schema from being renamed until this transaction ends.
    SELECT * INTO STRICT home FROM pg_catalog.pg_namespace
    WHERE oid OPERATOR(pg_catalog.=) (SELECT extnamespace FROM pg_catalog.pg_extension WHERE extname OPERATOR(pg_catalog.=) 'pg_penny')
    FOR SHARE;

    IF (pg_catalog.current_schema() OPERATOR(pg_catalog.=) home.nspname) IS NOT TRUE THEN
        RAISE 'pg_penny cannot be installed or updated in schema "%"', home.nspname
            USING ERRCODE = 'invalid_schema_name', HINT = 'Give the schema another name.',
                  DETAIL = 'On a search_path, that name does not lead to the schema.';
    END IF;

    -- An install script before 0.5.0 had no guard, and so may have put the extension's types elsewhere.
    IF EXISTS (SELECT FROM pg_catalog.pg_proc
               WHERE prosrc OPERATOR(pg_catalog.=) 'penny_mode_in' AND probin IS NOT NULL
                 AND pronamespace OPERATOR(pg_catalog.<>) home.oid)
    THEN
        RAISE 'the objects of pg_penny are not in its schema "%"', home.nspname
            USING ERRCODE = 'invalid_schema_name', HINT = 'Drop the extension, and create it again.';
    END IF;
END $guard$;

-- An open connection keeps the library of 0.2.0, so no existing object may come to need a new symbol.

CREATE FUNCTION allocate_level(
    total numeric, parts int, step numeric, mode rounding_mode, odd text DEFAULT 'last'
) RETURNS numeric[]
    AS 'MODULE_PATHNAME', 'penny_allocate_level' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION allocate_level(numeric, int, numeric, rounding_mode, text) IS
    'divide total into equal instalments, and one odd part that takes the rest';

CREATE FUNCTION round_array_to_total(amounts numeric[], scale int, mode rounding_mode) RETURNS numeric[]
    AS 'MODULE_PATHNAME', 'penny_round_array_to_total' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION round_array_to_total(numeric[], int, rounding_mode) IS
    'round each element so that the array adds up to its rounded sum';

CREATE FUNCTION round_div_array_to_total(
    dividends numeric[], divisors numeric[], scale int, mode rounding_mode
) RETURNS numeric[]
    AS 'MODULE_PATHNAME', 'penny_round_div_array_to_total' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION round_div_array_to_total(numeric[], numeric[], int, rounding_mode) IS
    'round_array_to_total of the true quotients';

CREATE FUNCTION rounding_formula(formula text, VARIADIC operands "any") RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_formula' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION rounding_formula(text, "any") IS 'a fused formula, as EXPLAIN shows it';

COMMENT ON FUNCTION rounding_product("any", "any", "any", int, rounding_mode) IS
    'round(a * b * c, scale, mode)';
COMMENT ON FUNCTION rounding_product("any", "any", "any", numeric, rounding_mode) IS
    'round_step(a * b * c, step, mode)';
COMMENT ON FUNCTION rounding_product_support(internal) IS
    'planner support that matches casts to rounding_mode with those that 0.1.0 stored';

-- Replacing a function is the only way to take its planner support away.
CREATE OR REPLACE FUNCTION round(value numeric, scale int, mode rounding_mode) RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_round' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE OR REPLACE FUNCTION round_penny(value numeric, mode rounding_mode DEFAULT 'half_even')
    RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_round_penny' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE OR REPLACE FUNCTION round_step(value numeric, step numeric, mode rounding_mode)
    RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_round_step' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

-- This runs as the superuser, and whoever can create in the extension's schema could have put an
-- overload there that is a closer match than PostgreSQL's own. So no expression may see that schema.
SET LOCAL search_path = pg_catalog, pg_temp;

-- 0.1.0 stored name::rounding_mode as a conversion through text, and later releases store a call of
-- rounding_mode(text). With planner support, the call simplifies to the conversion, so the two match.
-- postgres_fdw sends no such conversion to its server, so only a database that has one gets the support.
DO $$
DECLARE
    home regnamespace := (SELECT extnamespace FROM pg_extension WHERE extname = 'pg_penny');
    conversion text := format(':resulttype %s :resultcollid 0 :coerceformat',
                              format('%s.rounding_mode', home)::regtype::oid);
    call text := format(':funcid %s ', format('%s.rounding_mode(text)', home)::regprocedure::oid);
    search text;
    has_conversion boolean;
    keyed record;
BEGIN
    FOR search IN
        SELECT format('SELECT EXISTS (SELECT FROM pg_catalog.%I WHERE strpos(%I::text, $1) > 0)', relname, attname)
        FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
        WHERE atttypid = 'pg_node_tree'::regtype AND relnamespace = 'pg_catalog'::regnamespace
    LOOP
        EXECUTE search INTO has_conversion USING conversion;
        EXIT WHEN has_conversion;
    END LOOP;
    IF NOT has_conversion THEN
        RETURN;
    END IF;

    EXECUTE format('ALTER FUNCTION %1$s.rounding_mode(text) SUPPORT %1$s.rounding_product_support', home);

    -- Each connection caches the keys of indexes and partitions in simplified form. It forgets one when
    -- its row in pg_class is updated, provided that the table is not in use at the time.
    FOR keyed IN
        SELECT keys.relation, keys.owner::regclass AS owner, owners.relkind
        FROM (SELECT indexrelid, indrelid, concat(indexprs, indpred) FROM pg_index
              UNION ALL
              SELECT partrelid, partrelid, partexprs::text FROM pg_partitioned_table
             ) AS keys (relation, owner, expressions)
        JOIN pg_class AS owners ON owners.oid = keys.owner
        WHERE strpos(keys.expressions, call) > 0
        ORDER BY keys.owner
    LOOP
        -- LOCK refuses a materialized view, and cannot reach another connection's temporary table.
        IF keyed.relkind IN ('r', 'p') AND NOT pg_is_other_temp_schema(
            (SELECT relnamespace FROM pg_class WHERE oid = keyed.owner::oid))
        THEN
            EXECUTE format('LOCK TABLE ONLY %s', keyed.owner);
        END IF;
        UPDATE pg_class SET relname = relname WHERE oid = keyed.relation;
    END LOOP;
END $$;
