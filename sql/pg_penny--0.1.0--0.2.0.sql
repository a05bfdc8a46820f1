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

CREATE FUNCTION allocate(total numeric, weights numeric[], scale int, spare text) RETURNS numeric[]
    AS 'MODULE_PATHNAME', 'penny_allocate_with' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION allocate(numeric, numeric[], int, text) IS
    'allocate, with the spare units placed by the named rule';

CREATE FUNCTION allocate_evenly(total numeric, parts int, scale int, spare text) RETURNS numeric[]
    AS 'MODULE_PATHNAME', 'penny_allocate_evenly_with' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION allocate_evenly(numeric, int, int, text) IS
    'allocate_evenly, with the spare units placed by the named rule';

CREATE FUNCTION allocate_rows(total numeric, weight numeric, scale int, spare text) RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_allocate_rows_with' LANGUAGE c WINDOW IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION allocate_rows(numeric, numeric, int, text) IS
    'allocate_rows, with the spare units placed by the named rule';

CREATE FUNCTION allocate_capped(total numeric, weights numeric[], caps numeric[], scale int)
    RETURNS numeric[]
    AS 'MODULE_PATHNAME', 'penny_allocate_capped' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION allocate_capped(numeric, numeric[], numeric[], int) IS
    'allocate, with no part larger than its cap';

CREATE FUNCTION allocate_rows_capped(total numeric, weight numeric, cap numeric, scale int)
    RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_allocate_rows_capped' LANGUAGE c WINDOW IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION allocate_rows_capped(numeric, numeric, numeric, int) IS
    'allocate_rows, with no part larger than its cap';

CREATE FUNCTION round_div_to_total(dividend numeric, divisor numeric, scale int, mode rounding_mode)
    RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_round_div_to_total' LANGUAGE c WINDOW IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION round_div_to_total(numeric, numeric, int, rounding_mode) IS
    'round_to_total of the true quotients';

CREATE FUNCTION round_div_running(dividend numeric, divisor numeric, scale int, mode rounding_mode)
    RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_round_div_running' LANGUAGE c WINDOW IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION round_div_running(numeric, numeric, int, rounding_mode) IS
    'round_running of the true quotients';

CREATE FUNCTION round_table(
    value numeric, row_path text[], column_path text[], scale int, mode rounding_mode
) RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_round_table' LANGUAGE c WINDOW IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION round_table(numeric, text[], text[], int, rounding_mode) IS
    'round each row so that a report adds up across, down and through its subtotals';

CREATE FUNCTION rounding_mode(text) RETURNS rounding_mode
    AS 'MODULE_PATHNAME', 'penny_mode_from_text' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_mode(text) IS 'convert a name to rounding_mode';

-- Casts, since a twin of each function for text would change how untyped arguments resolve.
CREATE CAST (text AS rounding_mode) WITH FUNCTION rounding_mode(text) AS IMPLICIT;
COMMENT ON CAST (text AS rounding_mode) IS 'a mode may be given as a string';
CREATE CAST (varchar AS rounding_mode) WITH FUNCTION rounding_mode(text) AS IMPLICIT;
COMMENT ON CAST (varchar AS rounding_mode) IS 'a mode may be given as a string';

CREATE FUNCTION float_exact(value float8) RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_float_exact' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION float_exact(float8) IS 'the exact value of a float';

CREATE FUNCTION tsql_rule(
    left_type text, op text, right_type text,
    OUT result_type text, OUT scale int, OUT mode rounding_mode
)
    AS 'MODULE_PATHNAME', 'penny_tsql_rule' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION tsql_rule(text, text, text) IS 'how SQL Server types and rounds +, -, * or /';

CREATE FUNCTION tsql_rule(
    aggregate text, value_type text,
    OUT result_type text, OUT scale int, OUT mode rounding_mode
)
    AS 'MODULE_PATHNAME', 'penny_tsql_aggregate_rule' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION tsql_rule(text, text) IS 'how SQL Server types and rounds sum or avg';

-- The planner turns round(a * b * c, scale, mode) into rounding_product(a, b, c, scale, mode).

CREATE FUNCTION rounding_product(a "any", b "any", c "any", scale int, mode rounding_mode)
    RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_round_product' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION rounding_product("any", "any", "any", int, rounding_mode) IS
    'round of a product, as the planner calls it';

CREATE FUNCTION rounding_product(a "any", b "any", c "any", step numeric, mode rounding_mode)
    RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_round_product_step' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION rounding_product("any", "any", "any", numeric, rounding_mode) IS
    'round_step of a product, as the planner calls it';

CREATE FUNCTION rounding_product_support(internal) RETURNS internal
    AS 'MODULE_PATHNAME', 'penny_product_support' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_product_support(internal) IS 'planner support for rounding a product';

ALTER FUNCTION round(numeric, int, rounding_mode) SUPPORT rounding_product_support;
ALTER FUNCTION round_penny(numeric, rounding_mode) SUPPORT rounding_product_support;
ALTER FUNCTION round_step(numeric, numeric, rounding_mode) SUPPORT rounding_product_support;
