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
