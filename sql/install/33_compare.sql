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
