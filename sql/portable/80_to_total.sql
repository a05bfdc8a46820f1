---- Rounding an array to its total ----

-- Gives each quotient its floor, and a unit more to those with the largest remainders, so that they
-- add up to "total". Ties are settled as in penny_allocate. With no divisors, each one is 1.
CREATE OR REPLACE FUNCTION penny_apportion(total numeric, dividends numeric[], divisors numeric[], scale int)
RETURNS numeric[] LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    power numeric;
    unit numeric;
    precision numeric;
    amount numeric;
    winner bigint;
    parts numeric[] := '{}';
BEGIN
    IF cardinality(dividends) = 0 OR abs(scale::bigint) > 1000 THEN
        -- The limit on the span allows such a scale only where there are no numbers.
        RETURN CASE WHEN cardinality(dividends) = 0 THEN dividends
                    ELSE array_fill(NULL::numeric, ARRAY[cardinality(dividends)], ARRAY[array_lower(dividends, 1)]) END;
    END IF;
    power := ('1e' || scale::text)::numeric;
    unit := ('1e' || (-scale)::text)::numeric;
    IF cardinality(divisors) = 0 THEN
        -- For an invoice's few lines, these loops are quicker than the window below.
        FOREACH amount IN ARRAY dividends LOOP
            parts := parts || floor(amount * power) * unit;
            total := total - coalesce(parts[cardinality(parts)], 0);
        END LOOP;
        FOREACH winner IN ARRAY ARRAY(
            SELECT place FROM unnest(dividends, parts) WITH ORDINALITY AS cut (exact, low, place)
            ORDER BY exact - low DESC NULLS LAST, CASE WHEN low < 0 THEN -place ELSE place END
            LIMIT total * power)
        LOOP
            parts[winner] := parts[winner] + unit;
        END LOOP;
    ELSE
        -- Remainders over different divisors compare rightly to this many digits.
        SELECT ('1e' || coalesce(2 * max(length(divisor::text)) + max(scale(dividend)) + abs(scale), 0)::text)::numeric
        INTO precision FROM unnest(dividends, divisors) AS given (dividend, divisor) WHERE dividend + divisor IS NOT NULL;
        parts := ARRAY(
            SELECT CASE WHEN turn <= left_over THEN low + 1 ELSE low END * unit
            FROM (SELECT place, low, row_number() OVER w AS turn, total * power - sum(low) OVER w AS left_over
                  FROM (SELECT place, numerator, denominator,
                               div(numerator, denominator) - (mod(numerator, denominator) < 0)::int AS low
                        FROM unnest(dividends, divisors) WITH ORDINALITY AS given (dividend, divisor, place),
                             LATERAL (SELECT dividend * power * sign(divisor), abs(divisor)) AS share (numerator, denominator)
                        OFFSET 0) AS cut
                  WINDOW w AS (ORDER BY div((numerator - low * denominator) * precision, denominator) DESC NULLS LAST,
                                        CASE WHEN low < 0 THEN -place ELSE place END
                               ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)) AS ranked
            ORDER BY place);
    END IF;
    RETURN CASE array_lower(dividends, 1) WHEN 1 THEN parts
                ELSE array_fill(parts[1], '{1}', ARRAY[array_lower(dividends, 1)]) || parts[2:] END;
END $$;

-- Not STRICT, so that it is inlined. The checks depend on every argument, or else the planner might run
-- them for a row that has a NULL.
CREATE OR REPLACE FUNCTION round_array_to_total(amounts numeric[], scale int, mode text) RETURNS numeric[]
IMMUTABLE PARALLEL SAFE
RETURN penny_apportion(
    penny_quotient(
        penny_sum(penny_list('amounts', CASE WHEN num_nulls(penny_mode(mode), scale) = 0 THEN amounts END),
                  scale, cardinality(amounts)),
        1, scale, penny_mode(mode), amounts),
    amounts, '{}', scale);

-- The dividend and the divisor of each quotient that takes part, in turn, up to a divisor of zero.
CREATE OR REPLACE FUNCTION penny_terms(dividends numeric[], divisors numeric[]) RETURNS numeric[]
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    IF cardinality(dividends) <> cardinality(divisors) THEN
        RAISE 'divisors must be as many as the dividends' USING ERRCODE = '22023';
    END IF;
    RETURN ARRAY(
        SELECT unnest(ARRAY[dividend, divisor])
        FROM (SELECT *, count(*) FILTER (WHERE divisor = 0) OVER (ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS zeros
              FROM unnest(dividends, divisors) AS given (dividend, divisor) WHERE num_nulls(dividend, divisor) = 0) AS terms
        WHERE zeros = 0);
END $$;

-- A number that rounds to this scale as the true sum of the quotients does, under every mode. The sum
-- is counted in half units to 30 more digits, and worked out in full only if those leave it in doubt.
-- "checked" is as in penny_level.
CREATE OR REPLACE FUNCTION penny_quotient_sum(checked numeric, dividends numeric[], divisors numeric[], scale int)
RETURNS numeric LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    halves_a_unit numeric := 2 * ('1e' || least(greatest(scale, -1000), 1000)::text)::numeric;
    numerators numeric[];
    denominators numeric[];
    numerator numeric := 0;
    denominator numeric := 1e30;
    slack int := 0;
    term record;
    halves numeric;
BEGIN
    SELECT array_agg(gathered * halves_a_unit * sign(divisor)), array_agg(abs(divisor)) INTO numerators, denominators
    FROM (SELECT divisor, sum(dividend) AS gathered FROM unnest(dividends, divisors) AS given (dividend, divisor)
          WHERE num_nulls(dividend, divisor) = 0 GROUP BY divisor) AS by_divisor;
    IF 0 = ANY (denominators) THEN
        RAISE 'division by zero' USING ERRCODE = '22012';
    ELSIF cardinality(denominators) > 100000 THEN
        RAISE 'too many distinct divisors' USING ERRCODE = '54000';
    END IF;
    FOR term IN SELECT n * 1e30 AS n, d, mod(n * 1e30, d) AS rest FROM unnest(numerators, denominators) AS t (n, d) LOOP
        numerator := numerator + div(term.n, term.d) - (term.rest < 0)::int;
        slack := slack + (term.rest <> 0)::int;
    END LOOP;
    IF slack > 0 AND mod(mod(numerator, 1e30) + 1e30, 1e30) + slack > 1e30 THEN
        SELECT 0, 1, 0 INTO numerator, denominator, slack;
        FOR term IN SELECT div(n, gcd(n, d)) AS n, div(d, gcd(n, d)) AS d FROM unnest(numerators, denominators) AS t (n, d) LOOP
            SELECT numerator * div(term.d, shared) + term.n * div(denominator, shared), denominator * div(term.d, shared)
            INTO numerator, denominator FROM gcd(denominator, term.d) AS shared;
        END LOOP;
    END IF;
    halves := div(numerator, denominator) - (mod(numerator, denominator) < 0)::int;
    RETURN (halves * 0.5 + CASE WHEN slack > 0 OR mod(numerator, denominator) <> 0 THEN 0.25 ELSE 0 END)
           * ('1e' || (-least(greatest(scale, -1000), 1000))::text)::numeric;
END $$;

CREATE OR REPLACE FUNCTION round_div_array_to_total(dividends numeric[], divisors numeric[], scale int, mode text)
RETURNS numeric[] IMMUTABLE STRICT PARALLEL SAFE
RETURN CASE WHEN penny_mode(mode) IS NOT NULL THEN penny_apportion(
    penny_quotient(
        penny_quotient_sum(
            penny_sum(penny_terms(penny_list('dividends', dividends), penny_list('divisors', divisors)),
                      scale, cardinality(dividends)),
            dividends, divisors, scale),
        1, scale, penny_mode(mode)),
    dividends, divisors, scale) END;
