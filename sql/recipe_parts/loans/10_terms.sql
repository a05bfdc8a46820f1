---- A loan's terms ----

-- Up to 0.7.0 this helper looked public. A view that uses it follows the new name.
IF to_regprocedure(home || '.loan_periods(numeric, numeric, int, date, text, date)') IS NOT NULL THEN
ALTER FUNCTION loan_periods(numeric, numeric, int, date, text, date) RENAME TO penny_loan_periods;
END IF;

-- The amount with that many decimals, if it has no more.
CREATE OR REPLACE FUNCTION penny_loan_amount(name text, amount numeric, scale int) RETURNS numeric
LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS $$
BEGIN
    IF (scale BETWEEN 0 AND 30) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'scale must be from 0 to 30, and not NULL';
    ELSIF (amount BETWEEN 0 AND 1e30 AND amount = trunc(amount, scale)) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = name || ' must be from 0 to 1e30, with at most ' || scale || ' decimals';
    END IF;
    RETURN trunc(amount, scale);
END $$;

-- Checks a loan's terms, and gives each period's due date and its length as a fraction of a year.
CREATE OR REPLACE FUNCTION penny_loan_periods(
    principal numeric, percent numeric, months int, start date, day_count text, first_due date
) RETURNS TABLE (month int, due date, days int, days_a_year int)
LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS $$
DECLARE
    method text := regexp_replace(lower(day_count COLLATE "C"), $re$[\s\u00a0]$re$, '', 'g');
    problem text := CASE
        WHEN num_nulls(principal, percent, months, start, day_count) > 0 THEN 'only first_due may be NULL'
        WHEN principal NOT BETWEEN 0 AND 1e18 THEN 'principal must be from 0 to 1e18'
        WHEN percent NOT BETWEEN 0 AND 10000 OR min_scale(percent) > 10
            THEN 'percent must be from 0 to 10000, with at most 10 decimals'
        WHEN months NOT BETWEEN 1 AND 1200 THEN 'months must be from 1 to 1200'
        WHEN method !~ '^(30/360|act(ual|)/36[05])$' THEN 'day_count must be 30/360, actual/365 or actual/360'
        WHEN NOT isfinite(start) OR NOT isfinite(first_due) OR first_due < start
            THEN 'start and first_due must be finite, and in that order' END;
    previous date := start;
BEGIN
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = problem;
    END IF;
    days_a_year := right(method, 3)::int;
    FOR number IN 1..months LOOP
        month := number;
        -- Counted from the first date each time, so that the 31st comes back after a short month.
        due := coalesce(first_due + make_interval(months => month - 1), start + make_interval(months => month));
        days := CASE
            WHEN method <> '30/360' THEN due - previous
            WHEN month > 1 OR due = start + interval '1 month' THEN 30
            -- An odd first period goes by the bond basis: a 31st is a 30th, at its end only if it began on one.
            ELSE 360 * (extract(year FROM due) - extract(year FROM start))
                 + 30 * (extract(month FROM due) - extract(month FROM start))
                 + least(extract(day FROM due), CASE WHEN extract(day FROM start) >= 30 THEN 30 ELSE 31 END)
                 - least(extract(day FROM start), 30) END;
        previous := due;
        RETURN NEXT;
    END LOOP;
END $$;
