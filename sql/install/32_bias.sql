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
