---- Rounding one amount ----

-- What a mode adds to a value that was cut toward zero, at the subscripts -1, 0 and 1 for a value that
-- is below, at and above the cut one. For a half mode this is about ties. NULL if it depends on more.
CREATE OR REPLACE FUNCTION penny_adjustments(scale int, mode text) RETURNS numeric[]
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 1 AS $$
DECLARE
    unit numeric := CASE WHEN scale BETWEEN -1000 AND 1000 THEN '1e' || (-scale)::text END::numeric;
BEGIN
    RETURN array_fill(NULL::numeric, '{1}', '{-2}') || CASE replace(mode, 'half_', '')
        WHEN 'toward_zero' THEN ARRAY[0, 0, 0]
        WHEN 'away_from_zero' THEN ARRAY[-unit, 0, unit]
        WHEN 'ceiling' THEN ARRAY[0, 0, unit]
        WHEN 'floor' THEN ARRAY[-unit, 0, 0]
        ELSE ARRAY[NULL, 0, NULL] END;
END $$;

-- A short cut to the rounded value, or NULL where it takes penny_quotient. A value is no tie unless it ends
-- just past the last decimal that is kept, and its double is round. Half of a tie is nearest to half of its
-- even neighbour.
CREATE OR REPLACE FUNCTION penny_short_round(value numeric, scale int, mode text) RETURNS numeric
IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN starts_with(penny_mode(mode), 'half')
         AND (min_scale(value) - 1 <> greatest(scale, -1) OR trunc(value * 2, scale) <> value * 2)
        THEN round(value, scale)
    WHEN scale >= 0 AND penny_mode(mode) = 'half_even' THEN round(value * 0.5, scale) * 2
    ELSE trunc(value, scale) + (penny_adjustments(scale, penny_mode(mode)))[numeric_cmp(value, trunc(value, scale))] END;

-- The other functions call this and not round, since PostgreSQL's own would take that name if it ever had
-- three arguments.
CREATE OR REPLACE FUNCTION penny_rounded(value numeric, scale int, mode text) RETURNS numeric
IMMUTABLE PARALLEL SAFE
RETURN coalesce(penny_short_round(value, scale, mode), penny_quotient(value, 1, scale, penny_mode(mode)));

CREATE OR REPLACE FUNCTION round(value numeric, scale int, mode text) RETURNS numeric
IMMUTABLE PARALLEL SAFE
RETURN penny_rounded(value, scale, mode);

CREATE OR REPLACE FUNCTION round_penny(value numeric, mode text DEFAULT 'half_even') RETURNS numeric
IMMUTABLE PARALLEL SAFE
RETURN penny_rounded(value, 2, mode);

CREATE OR REPLACE FUNCTION round_step(value numeric, step numeric, mode text) RETURNS numeric
IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN step > 0 AND scale(step) IS NOT NULL THEN step * coalesce(
        CASE WHEN scale(step) < 16383 THEN penny_whole_quotient(
            value, step, penny_mode(mode),
            CASE WHEN min_scale(step * 0.5) > min_scale(step) THEN min_scale(step) + 1 END,
            CASE WHEN mod(1, step) = 0 THEN div(1, step) END) END,
        penny_quotient(value, step, 0, penny_mode(mode)))
    WHEN penny_mode(mode) IS NOT NULL AND value IS NOT NULL AND step IS NOT NULL
        THEN penny_refuse('22023', 'step must be finite and greater than zero', ARRAY[value::text, step::text, mode])
    END;

CREATE OR REPLACE FUNCTION round_div(dividend numeric, divisor numeric, scale int, mode text) RETURNS numeric
IMMUTABLE PARALLEL SAFE
RETURN coalesce(
    CASE WHEN divisor <> 0 AND scale(divisor) < 15000
         THEN penny_whole_quotient(dividend, divisor * penny_last_place(scale), penny_mode(mode), NULL, NULL) * penny_last_place(scale) END,
    penny_quotient(dividend, divisor, scale, penny_mode(mode)));

CREATE OR REPLACE FUNCTION tsql_round(value numeric, length int, truncate int DEFAULT 0) RETURNS numeric
IMMUTABLE PARALLEL SAFE
RETURN round(CASE truncate = 0 WHEN true THEN round(value, length) WHEN false THEN trunc(value, length) END,
             coalesce(scale(value), 0));

CREATE OR REPLACE FUNCTION tsql_cast(value numeric, digits int DEFAULT 18, scale int DEFAULT 0) RETURNS numeric
IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN value IS NULL OR digits IS NULL OR scale IS NULL THEN NULL
    WHEN digits NOT BETWEEN 1 AND 38 OR scale NOT BETWEEN 0 AND digits
        THEN penny_refuse('22023', 'digits must be between 1 and 38, and scale between 0 and digits',
                          ARRAY[value::text, digits::text, scale::text])
    WHEN abs(round(value, scale)) < ('1e' || (digits - scale)::text)::numeric THEN round(value, scale)
    ELSE penny_refuse('22003', 'the value does not fit in that decimal type',
                      ARRAY[value::text, digits::text, scale::text]) END;

CREATE OR REPLACE FUNCTION bankersround(value numeric) RETURNS bigint IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN abs(value) >= 'Infinity'
            THEN penny_refuse('22003', 'cannot convert that value to bigint', ARRAY[value::text])
            ELSE penny_rounded(value, 0, 'half_even') END::bigint;
