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
