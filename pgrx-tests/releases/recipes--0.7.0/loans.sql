-- A recipe of pg_penny: the level payment of a loan, and its amortisation schedule.
-- Over the recipe of an earlier release, run update/loans.sql.
-- Copy it into your own migrations, and change it as you need. It runs on either edition.
-- Under the PostgreSQL License. The manual's page is docs/loans.md.
--
-- "percent" is the yearly rate, and "scale" is the currency's number of decimals. Interest is charged once a period, and ties
-- go up. Interest that a payment does not cover is added to the balance. Terms that are missing or make no sense are errors.

-- The amount with that many decimals, if it has no more.
CREATE FUNCTION penny_loan_amount(name text, amount numeric, scale int) RETURNS numeric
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
CREATE FUNCTION loan_periods(principal numeric, percent numeric, months int, start date, day_count text, first_due date)
RETURNS TABLE (month int, due date, days int, days_a_year int)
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

-- The payment that would bring the balance to exactly zero if no interest were rounded, rounded once.
CREATE FUNCTION loan_payment(
    principal numeric, percent numeric, months int, start date, day_count text, first_due date, scale int
) RETURNS numeric LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS $$
DECLARE
    -- What the principal grows to, and what payments of 1 do. Each is over "denominator", to stay exact.
    owed numeric := penny_loan_amount('principal', principal, scale);
    paid numeric := 0;
    denominator numeric := 1;
    growth numeric;
    period record;
BEGIN
    FOR period IN SELECT * FROM loan_periods(principal, percent, months, start, day_count, first_due) LOOP
        growth := 100 * period.days_a_year + trim_scale(percent) * period.days;
        denominator := denominator * 100 * period.days_a_year;
        owed := owed * growth;
        paid := paid * growth + denominator;
    END LOOP;
    RETURN round_div(owed, paid, scale, 'half_up');
END $$;

-- The same over equal months, which is the textbook annuity. Any start gives the same.
CREATE FUNCTION loan_payment(principal numeric, percent numeric, months int, scale int) RETURNS numeric IMMUTABLE
RETURN loan_payment(principal, percent, months, date '2000-01-01', '30/360', NULL, scale);

-- Each payment is the agreed one, or what is owed if that is less. The last is whatever is still owed.
CREATE FUNCTION loan_schedule(
    principal numeric, percent numeric, months int, agreed numeric, start date, day_count text, first_due date, scale int
) RETURNS TABLE (month int, due date, payment numeric, interest numeric, balance numeric)
LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS $$
DECLARE
    days int;
    days_a_year int;
BEGIN
    agreed := penny_loan_amount('agreed', agreed, scale);
    balance := penny_loan_amount('principal', principal, scale);
    FOR month, due, days, days_a_year IN
        SELECT * FROM loan_periods(principal, percent, months, start, day_count, first_due)
    LOOP
        interest := round_div(balance * percent * days, 100 * days_a_year, scale, 'half_up');
        payment := CASE WHEN month = months THEN balance + interest ELSE least(agreed, balance + interest) END;
        balance := balance + interest - payment;
        RETURN NEXT;
    END LOOP;
END $$;

---- The same in cents ----

CREATE FUNCTION loan_payment(
    principal numeric, percent numeric, months int, start date, day_count text, first_due date DEFAULT NULL
) RETURNS numeric LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS $$
BEGIN
    RETURN loan_payment(principal, percent, months, start, day_count, first_due, 2);
END $$;

CREATE FUNCTION loan_payment(principal numeric, percent numeric, months int) RETURNS numeric IMMUTABLE
RETURN loan_payment(principal, percent, months, date '2000-01-01', '30/360');

CREATE FUNCTION loan_schedule(
    principal numeric, percent numeric, months int, agreed numeric, start date, day_count text, first_due date DEFAULT NULL
) RETURNS TABLE (month int, due date, payment numeric, interest numeric, balance numeric)
LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS $$
BEGIN
    RETURN QUERY SELECT * FROM loan_schedule(principal, percent, months, agreed, start, day_count, first_due, 2);
END $$;

-- Every caller must find the same objects. So each function looks in this schema and in pg_penny's, and in no other.
DO $$ BEGIN EXECUTE (
    SELECT string_agg('ALTER FUNCTION ' || pg_proc.oid::regprocedure::text || ' SET search_path = '
                      || concat_ws(', ', pronamespace::regnamespace, typnamespace::regnamespace, 'pg_temp'), '; ')
    FROM pg_proc, pg_type
    WHERE pronamespace = quote_ident(current_schema())::regnamespace AND pg_type.oid = 'rounding_mode'::regtype
      AND proconfig IS NOT NULL AND proname = ANY ('{loan_periods, loan_payment, loan_schedule, penny_loan_amount}'));
END $$;
