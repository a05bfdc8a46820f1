-- What people write today, as well as we can write it.

CREATE FUNCTION plpgsql_half_even(value numeric) RETURNS numeric
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    rounded numeric := round(value, 2);
BEGIN
    IF abs(rounded - value) = 0.005 THEN
        RETURN round(value * 0.5, 2) * 2;
    END IF;
    RETURN rounded;
END $$;

-- Not STRICT, which would keep the planner from inlining it.
CREATE FUNCTION sql_half_even(value numeric) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN abs(round(value, 2) - value) = 0.005
            THEN round(value * 0.5, 2) * 2 ELSE round(value, 2) END;

-- OFFSET 0 has each value rounded once.
CREATE VIEW sql_bias AS
SELECT count(*) FILTER (WHERE r > v) AS rounded_up, count(*) FILTER (WHERE r < v) AS rounded_down,
       count(*) FILTER (WHERE r = v) AS unchanged, sum(v) AS exact_sum, sum(r) AS rounded_sum
FROM (SELECT v, round(v, 2) AS r FROM amounts OFFSET 0) AS rounded;

-- Largest remainder with one window. Rounding the remainders' sum is half_ceiling on the total.
CREATE VIEW sql_round_to_total AS
SELECT invoice, line, v,
       CASE WHEN row_number() OVER w <= round(sum(rest) OVER w) THEN low + 1 ELSE low END * 0.01 AS r
FROM (SELECT invoice, line, v, floor(v * 100) AS low, v * 100 - floor(v * 100) AS rest
      FROM lines) AS cut
WINDOW w AS (PARTITION BY invoice ORDER BY rest DESC, line
             ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING);

-- The shares need the weights' sum first, hence two windows. div() keeps the remainders exact.
CREATE VIEW sql_allocate_rows AS
SELECT invoice, line,
       CASE WHEN row_number() OVER w <= total * 100 - sum(low) OVER w THEN low + 1 ELSE low END * 0.01 AS r
FROM (SELECT invoice, line, total, low, share - low * weights AS rest
      FROM (SELECT invoice, line, total, total * 100 * weight AS share, sum(weight) OVER w AS weights,
                   div(total * 100 * weight, sum(weight) OVER w) AS low
            FROM lines WINDOW w AS (PARTITION BY invoice)) AS shares) AS cut
WINDOW w AS (PARTITION BY invoice ORDER BY rest DESC, line
             ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING);
