-- Rounded parts that add up to their total.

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

CREATE FUNCTION round_to_total(value numeric, scale int, mode rounding_mode) RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_round_to_total' LANGUAGE c WINDOW IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION round_to_total(numeric, int, rounding_mode) IS
    'round each row so that the partition adds up to its rounded sum';

CREATE FUNCTION round_running(value numeric, scale int, mode rounding_mode) RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_round_running' LANGUAGE c WINDOW IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION round_running(numeric, int, rounding_mode) IS
    'round each row so that every running total is the rounded true one';
