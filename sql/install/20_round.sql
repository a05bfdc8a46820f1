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
