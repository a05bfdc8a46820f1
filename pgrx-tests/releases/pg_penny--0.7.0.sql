\echo Use "CREATE EXTENSION pg_penny" to load this file. \quit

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

-- The type rounding_mode: one byte, passed by value, so that a call looks nothing up.

CREATE TYPE rounding_mode;

CREATE FUNCTION rounding_mode_in(cstring) RETURNS rounding_mode
    AS 'MODULE_PATHNAME', 'penny_mode_in' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rounding_mode_out(rounding_mode) RETURNS cstring
    AS 'MODULE_PATHNAME', 'penny_mode_out' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rounding_mode_recv(internal) RETURNS rounding_mode
    AS 'MODULE_PATHNAME', 'penny_mode_recv' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rounding_mode_send(rounding_mode) RETURNS bytea
    AS 'MODULE_PATHNAME', 'penny_mode_send' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE TYPE rounding_mode (
    INPUT = rounding_mode_in, OUTPUT = rounding_mode_out,
    RECEIVE = rounding_mode_recv, SEND = rounding_mode_send,
    INTERNALLENGTH = 1, PASSEDBYVALUE, ALIGNMENT = char
);

COMMENT ON TYPE rounding_mode IS 'a rounding rule, such as half_even; rounding_modes() lists them';
COMMENT ON FUNCTION rounding_mode_in(cstring) IS 'text input of rounding_mode, in any spelling';
COMMENT ON FUNCTION rounding_mode_out(rounding_mode) IS 'text output of rounding_mode';
COMMENT ON FUNCTION rounding_mode_recv(internal) IS 'binary input of rounding_mode';
COMMENT ON FUNCTION rounding_mode_send(rounding_mode) IS 'binary output of rounding_mode';

CREATE FUNCTION rounding_modes() RETURNS TABLE (mode rounding_mode, description text)
    AS 'MODULE_PATHNAME', 'penny_modes' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE ROWS 11;
COMMENT ON FUNCTION rounding_modes() IS 'list the rounding modes';

CREATE FUNCTION rounding_mode(text) RETURNS rounding_mode
    AS 'MODULE_PATHNAME', 'penny_mode_from_text' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_mode(text) IS 'convert a name to rounding_mode';

-- Casts, since a twin of each function for text would change how untyped arguments resolve.
CREATE CAST (text AS rounding_mode) WITH FUNCTION rounding_mode(text) AS IMPLICIT;
COMMENT ON CAST (text AS rounding_mode) IS 'a mode may be given as a string';
CREATE CAST (varchar AS rounding_mode) WITH FUNCTION rounding_mode(text) AS IMPLICIT;
COMMENT ON CAST (varchar AS rounding_mode) IS 'a mode may be given as a string';

-- Comparing and hashing modes. A mode is stored as "char" is, so core's functions serve.

CREATE FUNCTION rounding_mode_eq(rounding_mode, rounding_mode) RETURNS boolean
    AS 'chareq' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION rounding_mode_eq(rounding_mode, rounding_mode) IS 'implementation of =';
CREATE OPERATOR = (
    LEFTARG = rounding_mode, RIGHTARG = rounding_mode, FUNCTION = rounding_mode_eq,
    COMMUTATOR = =, NEGATOR = <>, RESTRICT = eqsel, JOIN = eqjoinsel, HASHES, MERGES
);
COMMENT ON OPERATOR = (rounding_mode, rounding_mode) IS 'equal';

CREATE FUNCTION rounding_mode_ne(rounding_mode, rounding_mode) RETURNS boolean
    AS 'charne' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION rounding_mode_ne(rounding_mode, rounding_mode) IS 'implementation of <>';
CREATE OPERATOR <> (
    LEFTARG = rounding_mode, RIGHTARG = rounding_mode, FUNCTION = rounding_mode_ne,
    COMMUTATOR = <>, NEGATOR = =, RESTRICT = neqsel, JOIN = neqjoinsel
);
COMMENT ON OPERATOR <> (rounding_mode, rounding_mode) IS 'not equal';

CREATE FUNCTION rounding_mode_lt(rounding_mode, rounding_mode) RETURNS boolean
    AS 'charlt' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION rounding_mode_lt(rounding_mode, rounding_mode) IS 'implementation of <';
CREATE OPERATOR < (
    LEFTARG = rounding_mode, RIGHTARG = rounding_mode, FUNCTION = rounding_mode_lt,
    COMMUTATOR = >, NEGATOR = >=, RESTRICT = scalarltsel, JOIN = scalarltjoinsel
);
COMMENT ON OPERATOR < (rounding_mode, rounding_mode) IS 'less than';

CREATE FUNCTION rounding_mode_le(rounding_mode, rounding_mode) RETURNS boolean
    AS 'charle' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION rounding_mode_le(rounding_mode, rounding_mode) IS 'implementation of <=';
CREATE OPERATOR <= (
    LEFTARG = rounding_mode, RIGHTARG = rounding_mode, FUNCTION = rounding_mode_le,
    COMMUTATOR = >=, NEGATOR = >, RESTRICT = scalarlesel, JOIN = scalarlejoinsel
);
COMMENT ON OPERATOR <= (rounding_mode, rounding_mode) IS 'less than or equal';

CREATE FUNCTION rounding_mode_gt(rounding_mode, rounding_mode) RETURNS boolean
    AS 'chargt' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION rounding_mode_gt(rounding_mode, rounding_mode) IS 'implementation of >';
CREATE OPERATOR > (
    LEFTARG = rounding_mode, RIGHTARG = rounding_mode, FUNCTION = rounding_mode_gt,
    COMMUTATOR = <, NEGATOR = <=, RESTRICT = scalargtsel, JOIN = scalargtjoinsel
);
COMMENT ON OPERATOR > (rounding_mode, rounding_mode) IS 'greater than';

CREATE FUNCTION rounding_mode_ge(rounding_mode, rounding_mode) RETURNS boolean
    AS 'charge' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION rounding_mode_ge(rounding_mode, rounding_mode) IS 'implementation of >=';
CREATE OPERATOR >= (
    LEFTARG = rounding_mode, RIGHTARG = rounding_mode, FUNCTION = rounding_mode_ge,
    COMMUTATOR = <=, NEGATOR = <, RESTRICT = scalargesel, JOIN = scalargejoinsel
);
COMMENT ON OPERATOR >= (rounding_mode, rounding_mode) IS 'greater than or equal';

CREATE FUNCTION rounding_mode_cmp(rounding_mode, rounding_mode) RETURNS int
    AS 'btcharcmp' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION rounding_mode_cmp(rounding_mode, rounding_mode) IS 'btree comparison';
CREATE OPERATOR CLASS rounding_mode_ops DEFAULT FOR TYPE rounding_mode USING btree AS
    OPERATOR 1 <, OPERATOR 2 <=, OPERATOR 3 =, OPERATOR 4 >=, OPERATOR 5 >,
    FUNCTION 1 rounding_mode_cmp(rounding_mode, rounding_mode),
    FUNCTION 4 pg_catalog.btequalimage(oid);
COMMENT ON OPERATOR CLASS rounding_mode_ops USING btree IS 'sort modes as rounding_modes() does';
COMMENT ON OPERATOR FAMILY rounding_mode_ops USING btree IS 'sort modes as rounding_modes() does';

CREATE FUNCTION rounding_mode_hash(rounding_mode) RETURNS int
    AS 'hashchar' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_mode_hash(rounding_mode) IS 'hash';
CREATE FUNCTION rounding_mode_hash_extended(rounding_mode, bigint) RETURNS bigint
    AS 'hashcharextended' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_mode_hash_extended(rounding_mode, bigint) IS 'hash with a seed';
CREATE OPERATOR CLASS rounding_mode_ops DEFAULT FOR TYPE rounding_mode USING hash AS
    OPERATOR 1 =,
    FUNCTION 1 rounding_mode_hash(rounding_mode),
    FUNCTION 2 rounding_mode_hash_extended(rounding_mode, bigint);
COMMENT ON OPERATOR CLASS rounding_mode_ops USING hash IS 'hash modes';
COMMENT ON OPERATOR FAMILY rounding_mode_ops USING hash IS 'hash modes';

-- Rounding one amount.

CREATE FUNCTION round(value numeric, scale int, mode rounding_mode) RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_round' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION round(numeric, int, rounding_mode) IS
    'round to scale decimals by the named rule';

CREATE FUNCTION round_penny(value numeric, mode rounding_mode DEFAULT 'half_even') RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_round_penny' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION round_penny(numeric, rounding_mode) IS
    'round to two decimals, with ties to even unless a mode is given';

CREATE FUNCTION round_step(value numeric, step numeric, mode rounding_mode) RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_round_step' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION round_step(numeric, numeric, rounding_mode) IS 'round to a multiple of step';

CREATE FUNCTION round_div(dividend numeric, divisor numeric, scale int, mode rounding_mode)
    RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_round_div' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION round_div(numeric, numeric, int, rounding_mode) IS
    'the true quotient, rounded once to scale decimals';

CREATE FUNCTION round_significant(value numeric, digits int, mode rounding_mode) RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_round_significant' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION round_significant(numeric, int, rounding_mode) IS
    'round to a number of significant digits';

CREATE FUNCTION round_explain(
    value numeric, scale int, mode rounding_mode,
    OUT digits_before int, OUT digits_after int,
    OUT integer_part text, OUT kept_digits text, OUT dropped_digits text,
    OUT dropped_fraction numeric, OUT kept_is_odd boolean,
    OUT truncated numeric, OUT adjustment numeric, OUT result numeric, OUT reason text
)
    AS 'MODULE_PATHNAME', 'penny_round_explain' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION round_explain(numeric, int, rounding_mode) IS
    'round to scale decimals, and show the working';

-- For code that comes from SQL Server.

CREATE FUNCTION tsql_round(value numeric, length int, truncate int DEFAULT 0) RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_tsql_round' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION tsql_round(numeric, int, int) IS
    'T-SQL ROUND: ties away from zero, or truncation; keeps the input''s decimals';

CREATE FUNCTION tsql_cast(value numeric, digits int DEFAULT 18, scale int DEFAULT 0) RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_tsql_cast' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION tsql_cast(numeric, int, int) IS 'T-SQL CAST(value AS decimal(digits, scale))';

CREATE FUNCTION bankersround(value numeric) RETURNS bigint
    AS 'MODULE_PATHNAME', 'penny_bankersround' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION bankersround(numeric) IS 'the nearest integer, with ties to even';

CREATE FUNCTION float_exact(value float8) RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_float_exact' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION float_exact(float8) IS 'the exact value of a float';

CREATE FUNCTION tsql_rule(
    left_type text, op text, right_type text,
    OUT result_type text, OUT scale int, OUT mode rounding_mode
)
    AS 'MODULE_PATHNAME', 'penny_tsql_rule' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION tsql_rule(text, text, text) IS
    'how SQL Server types and rounds +, -, * or /, or the branches of a case or a union';

CREATE FUNCTION tsql_rule(
    aggregate text, value_type text,
    OUT result_type text, OUT scale int, OUT mode rounding_mode
)
    AS 'MODULE_PATHNAME', 'penny_tsql_aggregate_rule' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION tsql_rule(text, text) IS 'how SQL Server types and rounds sum or avg';

-- Minor units and cash. STABLE, because a release can update the currency table.

CREATE FUNCTION round_currency(value numeric, currency text, mode rounding_mode) RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_round_currency' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION round_currency(numeric, text, rounding_mode) IS
    'round to the currency''s ISO 4217 minor unit';

CREATE FUNCTION round_cash(value numeric, currency text, mode rounding_mode) RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_round_cash' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION round_cash(numeric, text, rounding_mode) IS
    'round to what can be paid in coins and notes';

CREATE FUNCTION to_minor_units(value numeric, currency text, mode rounding_mode) RETURNS bigint
    AS 'MODULE_PATHNAME', 'penny_to_minor_units' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION to_minor_units(numeric, text, rounding_mode) IS
    'an amount as a whole number of minor units, such as cents';

CREATE FUNCTION from_minor_units(units bigint, currency text) RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_from_minor_units' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION from_minor_units(bigint, text) IS
    'the amount that a number of minor units stands for';

CREATE FUNCTION currencies() RETURNS TABLE (code text, name text, scale int, cash_step numeric)
    AS 'MODULE_PATHNAME', 'penny_currencies' LANGUAGE c STABLE STRICT PARALLEL SAFE ROWS 170;
COMMENT ON FUNCTION currencies() IS 'list the currencies, with their decimals and cash steps';

-- Fusing puts rounding_formula in a finished plan. It is not strict, since 1 / 0 * NULL is an error.

CREATE FUNCTION rounding_formula(formula text, VARIADIC operands "any") RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_formula' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION rounding_formula(text, "any") IS 'a fused formula, as EXPLAIN shows it';

-- A stored view or index may name rounding_product, and a stored cast may need the support function.

CREATE FUNCTION rounding_product(a "any", b "any", c "any", scale int, mode rounding_mode)
    RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_round_product' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION rounding_product("any", "any", "any", int, rounding_mode) IS
    'round(a * b * c, scale, mode)';

CREATE FUNCTION rounding_product(a "any", b "any", c "any", step numeric, mode rounding_mode)
    RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_round_product_step' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION rounding_product("any", "any", "any", numeric, rounding_mode) IS
    'round_step(a * b * c, step, mode)';

CREATE FUNCTION rounding_product_support(internal) RETURNS internal
    AS 'MODULE_PATHNAME', 'penny_product_support' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_product_support(internal) IS
    'planner support that matches casts to rounding_mode with those that 0.1.0 stored';

-- What the aggregates return.

CREATE TYPE rounding_report AS (
    count bigint,
    rounded_up bigint,
    rounded_down bigint,
    unchanged bigint,
    ties_up bigint,
    ties_down bigint,
    drift numeric,
    drift_up numeric,
    drift_down numeric,
    exact_sum numeric,
    rounded_sum numeric,
    non_finite bigint
);
COMMENT ON TYPE rounding_report IS 'what rounding did to a set of values';
COMMENT ON COLUMN rounding_report.count IS 'finite values measured';
COMMENT ON COLUMN rounding_report.rounded_up IS 'results above their value';
COMMENT ON COLUMN rounding_report.rounded_down IS 'results below their value';
COMMENT ON COLUMN rounding_report.unchanged IS 'results equal to their value';
COMMENT ON COLUMN rounding_report.ties_up IS 'values exactly halfway that went up';
COMMENT ON COLUMN rounding_report.ties_down IS 'values exactly halfway that went down';
COMMENT ON COLUMN rounding_report.drift IS
    'rounded_sum - exact_sum: the money that rounding created';
COMMENT ON COLUMN rounding_report.drift_up IS 'the positive part of drift';
COMMENT ON COLUMN rounding_report.drift_down IS 'the negative part of drift';
COMMENT ON COLUMN rounding_report.exact_sum IS 'the sum of the values';
COMMENT ON COLUMN rounding_report.rounded_sum IS 'the sum of the results';
COMMENT ON COLUMN rounding_report.non_finite IS 'NaN and infinities, left out of all the rest';

CREATE TYPE rounding_outcome AS (mode rounding_mode, report rounding_report);
COMMENT ON TYPE rounding_outcome IS 'one mode and its report, from rounding_compare';
COMMENT ON COLUMN rounding_outcome.mode IS 'the rule';
COMMENT ON COLUMN rounding_outcome.report IS 'what the rule would do';

CREATE FUNCTION rounding_summary(report rounding_report) RETURNS text
    AS 'MODULE_PATHNAME', 'penny_summary' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_summary(rounding_report) IS 'a report in words and bars';

-- The aggregates' states. They are real types with exact text I/O, and not "internal", because
-- Citus splits an aggregate across workers only if it can ship the state as text.

CREATE TYPE rounding_bias_state;
CREATE FUNCTION rounding_bias_state_in(cstring) RETURNS rounding_bias_state
    AS 'MODULE_PATHNAME', 'penny_bias_in' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rounding_bias_state_out(rounding_bias_state) RETURNS cstring
    AS 'MODULE_PATHNAME', 'penny_bias_out' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rounding_bias_state_recv(internal) RETURNS rounding_bias_state
    AS 'MODULE_PATHNAME', 'penny_bias_recv' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rounding_bias_state_send(rounding_bias_state) RETURNS bytea
    AS 'MODULE_PATHNAME', 'penny_bias_send' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE TYPE rounding_bias_state (
    INPUT = rounding_bias_state_in, OUTPUT = rounding_bias_state_out,
    RECEIVE = rounding_bias_state_recv, SEND = rounding_bias_state_send,
    INTERNALLENGTH = VARIABLE, STORAGE = extended
);
COMMENT ON TYPE rounding_bias_state IS
    'running state of the aggregates that return a rounding_report';
COMMENT ON FUNCTION rounding_bias_state_in(cstring) IS 'text input of the state';
COMMENT ON FUNCTION rounding_bias_state_out(rounding_bias_state) IS 'text output of the state';
COMMENT ON FUNCTION rounding_bias_state_recv(internal) IS 'binary input of the state';
COMMENT ON FUNCTION rounding_bias_state_send(rounding_bias_state) IS 'binary output of the state';

CREATE TYPE rounding_compare_state;
CREATE FUNCTION rounding_compare_state_in(cstring) RETURNS rounding_compare_state
    AS 'MODULE_PATHNAME', 'penny_compare_in' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rounding_compare_state_out(rounding_compare_state) RETURNS cstring
    AS 'MODULE_PATHNAME', 'penny_compare_out' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rounding_compare_state_recv(internal) RETURNS rounding_compare_state
    AS 'MODULE_PATHNAME', 'penny_compare_recv' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rounding_compare_state_send(rounding_compare_state) RETURNS bytea
    AS 'MODULE_PATHNAME', 'penny_compare_send' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE TYPE rounding_compare_state (
    INPUT = rounding_compare_state_in, OUTPUT = rounding_compare_state_out,
    RECEIVE = rounding_compare_state_recv, SEND = rounding_compare_state_send,
    INTERNALLENGTH = VARIABLE, STORAGE = extended
);
COMMENT ON TYPE rounding_compare_state IS 'running state of rounding_compare';
COMMENT ON FUNCTION rounding_compare_state_in(cstring) IS 'text input of the state';
COMMENT ON FUNCTION rounding_compare_state_out(rounding_compare_state) IS
    'text output of the state';
COMMENT ON FUNCTION rounding_compare_state_recv(internal) IS 'binary input of the state';
COMMENT ON FUNCTION rounding_compare_state_send(rounding_compare_state) IS
    'binary output of the state';

CREATE TYPE rounding_audit_state;
CREATE FUNCTION rounding_audit_state_in(cstring) RETURNS rounding_audit_state
    AS 'MODULE_PATHNAME', 'penny_audit_in' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rounding_audit_state_out(rounding_audit_state) RETURNS cstring
    AS 'MODULE_PATHNAME', 'penny_audit_out' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rounding_audit_state_recv(internal) RETURNS rounding_audit_state
    AS 'MODULE_PATHNAME', 'penny_audit_recv' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rounding_audit_state_send(rounding_audit_state) RETURNS bytea
    AS 'MODULE_PATHNAME', 'penny_audit_send' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE TYPE rounding_audit_state (
    INPUT = rounding_audit_state_in, OUTPUT = rounding_audit_state_out,
    RECEIVE = rounding_audit_state_recv, SEND = rounding_audit_state_send,
    INTERNALLENGTH = VARIABLE, STORAGE = extended
);
COMMENT ON TYPE rounding_audit_state IS 'running state of rounding_audit';
COMMENT ON FUNCTION rounding_audit_state_in(cstring) IS 'text input of the state';
COMMENT ON FUNCTION rounding_audit_state_out(rounding_audit_state) IS 'text output of the state';
COMMENT ON FUNCTION rounding_audit_state_recv(internal) IS 'binary input of the state';
COMMENT ON FUNCTION rounding_audit_state_send(rounding_audit_state) IS 'binary output of the state';

-- The aggregates that return a rounding_report.

CREATE FUNCTION rounding_bias_combine(rounding_bias_state, rounding_bias_state)
    RETURNS rounding_bias_state
    AS 'MODULE_PATHNAME', 'penny_bias_combine' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_bias_combine(rounding_bias_state, rounding_bias_state) IS
    'aggregate combine function';
CREATE FUNCTION rounding_bias_final(rounding_bias_state) RETURNS rounding_report
    AS 'MODULE_PATHNAME', 'penny_bias_final' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_bias_final(rounding_bias_state) IS 'aggregate final function';

CREATE FUNCTION rounding_bias_add(rounding_bias_state, numeric, int) RETURNS rounding_bias_state
    AS 'MODULE_PATHNAME', 'penny_core_bias_add' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_bias_add(rounding_bias_state, numeric, int) IS
    'aggregate transition function';
CREATE FUNCTION rounding_bias_remove(rounding_bias_state, numeric, int) RETURNS rounding_bias_state
    AS 'MODULE_PATHNAME', 'penny_core_bias_remove' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_bias_remove(rounding_bias_state, numeric, int) IS
    'aggregate inverse transition function';
CREATE AGGREGATE rounding_bias(value numeric, scale int) (
    STYPE = rounding_bias_state, SSPACE = 128, INITCOND = '{}', PARALLEL = SAFE,
    SFUNC = rounding_bias_add, COMBINEFUNC = rounding_bias_combine,
    FINALFUNC = rounding_bias_final,
    MSTYPE = rounding_bias_state, MSSPACE = 128, MINITCOND = '{}',
    MSFUNC = rounding_bias_add, MINVFUNC = rounding_bias_remove,
    MFINALFUNC = rounding_bias_final
);
COMMENT ON AGGREGATE rounding_bias(numeric, int) IS 'measure PostgreSQL''s own round(value, scale)';

CREATE FUNCTION rounding_bias_add(rounding_bias_state, numeric, int, rounding_mode)
    RETURNS rounding_bias_state
    AS 'MODULE_PATHNAME', 'penny_bias_add' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_bias_add(rounding_bias_state, numeric, int, rounding_mode) IS
    'aggregate transition function';
CREATE FUNCTION rounding_bias_remove(rounding_bias_state, numeric, int, rounding_mode)
    RETURNS rounding_bias_state
    AS 'MODULE_PATHNAME', 'penny_bias_remove' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_bias_remove(rounding_bias_state, numeric, int, rounding_mode) IS
    'aggregate inverse transition function';
CREATE AGGREGATE rounding_bias(value numeric, scale int, mode rounding_mode) (
    STYPE = rounding_bias_state, SSPACE = 128, INITCOND = '{}', PARALLEL = SAFE,
    SFUNC = rounding_bias_add, COMBINEFUNC = rounding_bias_combine,
    FINALFUNC = rounding_bias_final,
    MSTYPE = rounding_bias_state, MSSPACE = 128, MINITCOND = '{}',
    MSFUNC = rounding_bias_add, MINVFUNC = rounding_bias_remove,
    MFINALFUNC = rounding_bias_final
);
COMMENT ON AGGREGATE rounding_bias(numeric, int, rounding_mode) IS
    'measure round(value, scale, mode)';

CREATE FUNCTION rounding_step_bias_add(rounding_bias_state, numeric, numeric, rounding_mode)
    RETURNS rounding_bias_state
    AS 'MODULE_PATHNAME', 'penny_step_add' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_step_bias_add(rounding_bias_state, numeric, numeric, rounding_mode) IS
    'aggregate transition function';
CREATE FUNCTION rounding_step_bias_remove(rounding_bias_state, numeric, numeric, rounding_mode)
    RETURNS rounding_bias_state
    AS 'MODULE_PATHNAME', 'penny_step_remove' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_step_bias_remove(rounding_bias_state, numeric, numeric, rounding_mode) IS
    'aggregate inverse transition function';
CREATE AGGREGATE rounding_step_bias(value numeric, step numeric, mode rounding_mode) (
    STYPE = rounding_bias_state, SSPACE = 128, INITCOND = '{}', PARALLEL = SAFE,
    SFUNC = rounding_step_bias_add, COMBINEFUNC = rounding_bias_combine,
    FINALFUNC = rounding_bias_final,
    MSTYPE = rounding_bias_state, MSSPACE = 128, MINITCOND = '{}',
    MSFUNC = rounding_step_bias_add, MINVFUNC = rounding_step_bias_remove,
    MFINALFUNC = rounding_bias_final
);
COMMENT ON AGGREGATE rounding_step_bias(numeric, numeric, rounding_mode) IS
    'measure round_step(value, step, mode)';

CREATE FUNCTION rounding_rollup_add(rounding_bias_state, rounding_report)
    RETURNS rounding_bias_state
    AS 'MODULE_PATHNAME', 'penny_rollup_add' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_rollup_add(rounding_bias_state, rounding_report) IS
    'aggregate transition function';
CREATE AGGREGATE rounding_rollup(report rounding_report) (
    STYPE = rounding_bias_state, SSPACE = 128, INITCOND = '{}', PARALLEL = SAFE,
    SFUNC = rounding_rollup_add, COMBINEFUNC = rounding_bias_combine,
    FINALFUNC = rounding_bias_final
);
COMMENT ON AGGREGATE rounding_rollup(rounding_report) IS
    'merge reports, as if their rows had been measured together';

-- What would each rule do?

CREATE FUNCTION rounding_compare_combine(rounding_compare_state, rounding_compare_state)
    RETURNS rounding_compare_state
    AS 'MODULE_PATHNAME', 'penny_compare_combine' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_compare_combine(rounding_compare_state, rounding_compare_state) IS
    'aggregate combine function';
CREATE FUNCTION rounding_compare_final(rounding_compare_state) RETURNS rounding_outcome[]
    AS 'MODULE_PATHNAME', 'penny_compare_final' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_compare_final(rounding_compare_state) IS 'aggregate final function';

CREATE FUNCTION rounding_compare_add(rounding_compare_state, numeric, int)
    RETURNS rounding_compare_state
    AS 'MODULE_PATHNAME', 'penny_compare_add' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_compare_add(rounding_compare_state, numeric, int) IS
    'aggregate transition function';
CREATE AGGREGATE rounding_compare(value numeric, scale int) (
    STYPE = rounding_compare_state, SSPACE = 512, INITCOND = '{}', PARALLEL = SAFE,
    SFUNC = rounding_compare_add, COMBINEFUNC = rounding_compare_combine,
    FINALFUNC = rounding_compare_final
);
COMMENT ON AGGREGATE rounding_compare(numeric, int) IS
    'a report for each of the ten modes that round, from one pass';

-- Which rule did another system use?

CREATE FUNCTION rounding_audit_combine(rounding_audit_state, rounding_audit_state)
    RETURNS rounding_audit_state
    AS 'MODULE_PATHNAME', 'penny_audit_combine' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_audit_combine(rounding_audit_state, rounding_audit_state) IS
    'aggregate combine function';
CREATE FUNCTION rounding_audit_final(rounding_audit_state) RETURNS jsonb
    AS 'MODULE_PATHNAME', 'penny_audit_final' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_audit_final(rounding_audit_state) IS 'aggregate final function';

CREATE FUNCTION rounding_audit_add(rounding_audit_state, numeric, numeric, int)
    RETURNS rounding_audit_state
    AS 'MODULE_PATHNAME', 'penny_audit_add' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_audit_add(rounding_audit_state, numeric, numeric, int) IS
    'aggregate transition function';
CREATE AGGREGATE rounding_audit(original numeric, rounded numeric, scale int) (
    STYPE = rounding_audit_state, SSPACE = 256, INITCOND = '{}', PARALLEL = SAFE,
    SFUNC = rounding_audit_add, COMBINEFUNC = rounding_audit_combine,
    FINALFUNC = rounding_audit_final
);
COMMENT ON AGGREGATE rounding_audit(numeric, numeric, int) IS
    'find the modes that explain how each original became its rounded value';

-- Dividing a total into parts that add up to it.

CREATE FUNCTION allocate(total numeric, weights numeric[], scale int) RETURNS numeric[]
    AS 'MODULE_PATHNAME', 'penny_allocate' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION allocate(numeric, numeric[], int) IS
    'divide total in proportion to weights, into parts that add up to it';

CREATE FUNCTION allocate_evenly(total numeric, parts int, scale int) RETURNS numeric[]
    AS 'MODULE_PATHNAME', 'penny_allocate_evenly' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION allocate_evenly(numeric, int, int) IS
    'divide total into nearly equal parts that add up to it';

CREATE FUNCTION allocate_rows(total numeric, weight numeric, scale int) RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_allocate_rows' LANGUAGE c WINDOW IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION allocate_rows(numeric, numeric, int) IS
    'divide total among a partition''s rows, in proportion to weight';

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

CREATE FUNCTION allocate_level(
    total numeric, parts int, step numeric, mode rounding_mode, odd text DEFAULT 'last'
) RETURNS numeric[]
    AS 'MODULE_PATHNAME', 'penny_allocate_level' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION allocate_level(numeric, int, numeric, rounding_mode, text) IS
    'divide total into equal instalments, and one odd part that takes the rest';

-- Rounding the rows of a partition, or the elements of an array, so that they add up.

CREATE FUNCTION round_to_total(value numeric, scale int, mode rounding_mode) RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_round_to_total' LANGUAGE c WINDOW IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION round_to_total(numeric, int, rounding_mode) IS
    'round each row so that the partition adds up to its rounded sum';

CREATE FUNCTION round_running(value numeric, scale int, mode rounding_mode) RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_round_running' LANGUAGE c WINDOW IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION round_running(numeric, int, rounding_mode) IS
    'round each row so that every running total is the rounded true one';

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
