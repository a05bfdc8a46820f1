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
