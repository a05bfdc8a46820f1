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
