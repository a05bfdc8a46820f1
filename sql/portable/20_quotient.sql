---- The rounding decision ----

-- Given all its caller's arguments, or else the planner might call it in a branch that no row takes.
CREATE OR REPLACE FUNCTION penny_refuse(code text, problem text, arguments text[]) RETURNS numeric
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE COST 1 AS $$
BEGIN
    RAISE USING ERRCODE = code, MESSAGE = problem,
        DETAIL = 'The arguments are ' || left(array_to_string(arguments, ', '), 200) || '.';
END $$;

-- Ten to the power -scale, or NULL for a scale that is too large for the short cuts below.
CREATE OR REPLACE FUNCTION penny_last_place(scale int) RETURNS numeric
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 1 AS $$
BEGIN
    RETURN CASE WHEN scale BETWEEN -1000 AND 1000 THEN '1e' || (-scale)::text END::numeric;
END $$;

-- The true quotient, rounded by a mode's own name. This settles every case, since div and mod are
-- exact. Given the terms that the dividend is the sum of, it refuses one that looks cut short. A dump
-- must restore what earlier releases stored, so under the two settings that pg_dump makes it only warns.
CREATE OR REPLACE FUNCTION penny_quotient(dividend numeric, divisor numeric, scale int, mode text, terms numeric[] DEFAULT '{}')
RETURNS numeric LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 1 AS $$
DECLARE
    places int := least(greatest(scale, -131073), 16383);
    -- The two largest units are past numeric's range, and so past every value.
    unit numeric := CASE WHEN places < -131071 THEN 'Infinity' ELSE '1e' || (-places)::text END::numeric;
    direction numeric := sign(dividend) * sign(divisor);
    units numeric;
    rest numeric;
    whole numeric;
    tie_goes_away boolean;
    goes_away boolean;
BEGIN
    -- Here and below, scale(x) is NULL for NaN and the infinities.
    IF scale(dividend) IS NULL OR scale(divisor) IS NULL OR divisor = 0 THEN
        RETURN round(div(dividend, divisor), scale);
    ELSIF divisor = 1 AND dividend = trunc(dividend, places) THEN
        RETURN trunc(dividend, places);
    ELSIF places > 0 AND divisor <> 1 THEN
        dividend := dividend * ('1e' || places::text)::numeric;
        whole := abs(divisor);
    ELSE
        whole := abs(divisor) * unit;
    END IF;
    units := div(abs(dividend), whole);
    rest := mod(abs(dividend), whole);

    -- A directed mode treats any rest as a tie.
    tie_goes_away := CASE replace(mode, 'half_', '')
        WHEN 'even' THEN mod(units, 2) = 1
        WHEN 'odd' THEN mod(units, 2) = 0
        WHEN 'ceiling' THEN direction > 0
        WHEN 'floor' THEN direction < 0
        WHEN 'away_from_zero' THEN true
        ELSE false END;
    goes_away := CASE WHEN starts_with(mode, 'half') AND rest <> whole - rest THEN rest > whole - rest
                      ELSE rest > 0 AND tie_goes_away END;
    IF mode = 'exact' AND rest > 0 THEN
        RAISE USING ERRCODE = '22000', MESSAGE = 'mode "exact" cannot round this value',
            HINT = 'Choose a mode that rounds, such as "half_even".';
    ELSIF cardinality(terms) > 0 AND goes_away <> (CASE
        WHEN rest * 1e5 < whole THEN false
        WHEN (whole - rest) * 1e5 < whole THEN true
        WHEN abs(rest * 2 - whole) * 5e4 < whole THEN tie_goes_away END)
    THEN
        DECLARE
            miss numeric := least(rest, whole - rest, abs(rest - whole * 0.5));
            -- A quotient from "/" has 16 digits or more, and is off by at most half its last place.
            last_places numeric := (
                SELECT coalesce(sum(('1e-' || scale(term)::text)::numeric), 0) FROM unnest(terms) AS term
                WHERE length(ltrim(replace(abs(term)::text, '.', ''), '0')) >= 16 AND scale(term) <= places + 18);
            problem text := 'the results of round_array_to_total may be off by one unit';
            cause text := 'The sum ' || left(dividend::text, 60) || ' barely misses a rounding boundary, and would round '
                'differently on it. Its terms were probably cut short by "/" or by floats.';
            remedy text := 'Do not divide first: use round_div_array_to_total(dividends, divisors, scale, mode). '
                'If the values really are exact, give it a divisor of 1 for each.';
        BEGIN
            IF miss * 1e9 >= whole AND miss * 2 > last_places THEN
                NULL;
            ELSIF current_setting('check_function_bodies')::boolean OR current_setting('row_security')::boolean THEN
                RAISE USING ERRCODE = '22023', MESSAGE = problem, DETAIL = cause, HINT = remedy;
            ELSE
                RAISE WARNING USING MESSAGE = problem, DETAIL = cause, HINT = remedy;
            END IF;
        END;
    END IF;
    units := direction * (units + goes_away::int);
    RETURN CASE WHEN places < -131071 THEN units * 10 * 1e131071 ELSE units * unit END;
END $$;

-- A short cut to the whole quotient by a finite divisor, or NULL where it takes penny_quotient. Under
-- a half mode, all but ties go to the nearest, which is half the count of half divisors, rounded.
-- The last two arguments only save time, and may be NULL: what min_scale gives for every tie, and
-- 1 / divisor where that is whole.
CREATE OR REPLACE FUNCTION penny_whole_quotient(dividend numeric, divisor numeric, mode text, tie_decimals int, reciprocal numeric)
RETURNS numeric IMMUTABLE PARALLEL SAFE
RETURN CASE CASE WHEN mode = 'half_away_from_zero' THEN 'nearest' ELSE split_part(mode, '_', 1) END
    WHEN 'nearest' THEN round(coalesce(dividend * reciprocal, div(dividend, divisor * 0.5) * 0.5))
    WHEN 'half' THEN CASE WHEN min_scale(dividend) <> tie_decimals OR mod(dividend + divisor * 0.5, divisor) <> 0
                          THEN round(coalesce(dividend * reciprocal, div(dividend, divisor * 0.5) * 0.5)) END
    WHEN 'toward' THEN div(dividend, divisor)
    WHEN 'ceiling' THEN CASE WHEN sign(mod(dividend, divisor)) = sign(divisor)
                             THEN div(dividend, divisor) + 1 ELSE div(dividend, divisor) END
    WHEN 'floor' THEN CASE WHEN sign(mod(dividend, divisor)) = -sign(divisor)
                           THEN div(dividend, divisor) - 1 ELSE div(dividend, divisor) END
    WHEN 'away' THEN CASE WHEN mod(dividend, divisor) <> 0
                          THEN div(dividend, divisor) + sign(dividend) * sign(divisor) ELSE div(dividend, divisor) END
    END;
