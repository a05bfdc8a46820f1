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
