-- Updates the recipe loans.sql of 0.4.0, 0.5.0 or 0.6.0 to that of today. It is one statement, so it runs whole or not at all,
-- and running it again does no harm. Run it with the search_path that you installed the recipe with.
-- Under the PostgreSQL License. The manual's page is docs/recipes.md.
-- "make recipes" joins this file from sql/recipe_updates/ and from the recipe itself.

DO $update$
#variable_conflict use_variable
DECLARE
    ours CONSTANT text := '^(loan_(periods|payment|schedule)|penny_loan_amount)$';
    model CONSTANT name := 'loan_payment';
    -- The digests of the functions that this replaces or drops, as each release made them.
    released CONSTANT text[] := '{e2689f64f459, 6307943414aa, f514ae75d650, b604b34ee858}';
    home regnamespace := quote_ident(current_schema());
    callers_path text := current_setting('search_path');
    -- A digest of each function's definition, without its schema, its search_path and its white space.
    digests CONSTANT text := $digests$
        SELECT jsonb_object_agg(oid::regprocedure, left(encode(sha256(convert_to(
            regexp_replace(definition, $re$^[^(]*|\n SET search_path [^\n]*|\s$re$, '', 'g'), 'UTF8')), 'hex'), 12))
        FROM pg_proc, pg_get_functiondef(oid) AS definition
        WHERE pronamespace = $1 AND proname ~ $2 AND prokind = 'f' AND definition IS NOT NULL$digests$;
    before jsonb;
    after jsonb;
    command text;
    edited text;
BEGIN

-- Two runs take turns. The key is "pg_penny" in ASCII.
PERFORM pg_advisory_xact_lock(x'70675f70656e6e79'::bigint);
-- Reading the catalog makes this connection notice what the other run has made.
PERFORM FROM pg_class LIMIT 0;
IF NOT EXISTS (SELECT FROM pg_proc WHERE pronamespace = home AND proname = model) THEN
    RAISE undefined_function USING MESSAGE = 'the first schema on the search_path has no ' || model || ' to update',
        HINT = 'Set search_path as it was when you installed the recipe. For a new install, run the file of this name in sql/recipes.';
END IF;
-- The functions keep this path, as they do after a new install.
PERFORM set_config('search_path', concat_ws(', ', home, typnamespace::regnamespace, 'pg_temp'), TRUE)
FROM pg_type WHERE oid = 'rounding_mode'::regtype;
EXECUTE digests INTO before USING home, ours;

-- The form of three arguments has not changed, and so stays as you have it.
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
CREATE OR REPLACE FUNCTION loan_periods(principal numeric, percent numeric, months int, start date, day_count text, first_due date)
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
CREATE OR REPLACE FUNCTION loan_payment(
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
CREATE OR REPLACE FUNCTION loan_payment(principal numeric, percent numeric, months int, scale int) RETURNS numeric IMMUTABLE
RETURN loan_payment(principal, percent, months, date '2000-01-01', '30/360', NULL, scale);

-- Each payment is the agreed one, or what is owed if that is less. The last is whatever is still owed.
CREATE OR REPLACE FUNCTION loan_schedule(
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

CREATE OR REPLACE FUNCTION loan_payment(
    principal numeric, percent numeric, months int, start date, day_count text, first_due date DEFAULT NULL
) RETURNS numeric LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS $$
BEGIN
    RETURN loan_payment(principal, percent, months, start, day_count, first_due, 2);
END $$;

CREATE OR REPLACE FUNCTION loan_schedule(
    principal numeric, percent numeric, months int, agreed numeric, start date, day_count text, first_due date DEFAULT NULL
) RETURNS TABLE (month int, due date, payment numeric, interest numeric, balance numeric)
LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS $$
BEGIN
    RETURN QUERY SELECT * FROM loan_schedule(principal, percent, months, agreed, start, day_count, first_due, 2);
END $$;

-- A new function takes its owner and its callers from the one that it follows, and not from whoever runs this file.
FOR command IN
    SELECT step.command
    FROM pg_proc AS added,
         LATERAL (SELECT * FROM pg_proc AS old
                  WHERE old.pronamespace = home AND old.proname IN (added.proname, model)
                    AND before -> old.oid::regprocedure::text IS NOT NULL
                  ORDER BY old.proname <> added.proname, old.oid LIMIT 1) AS old,
         LATERAL (SELECT 1, 'REVOKE ALL ON FUNCTION ' || added.oid::regprocedure::text || ' FROM '
                            || coalesce(nullif(grantee, 0)::regrole::text, 'PUBLIC')
                  FROM aclexplode(coalesce(added.proacl, acldefault('f', added.proowner)))
                  WHERE grantee <> added.proowner AND coalesce(added.proacl, old.proacl) IS NOT NULL
                  UNION ALL
                  SELECT 2, 'ALTER FUNCTION ' || added.oid::regprocedure::text || ' OWNER TO ' || old.proowner::regrole::text
                  UNION ALL
                  SELECT 3, 'GRANT EXECUTE ON FUNCTION ' || added.oid::regprocedure::text || ' TO '
                            || coalesce(nullif(grantee, 0)::regrole::text, 'PUBLIC')
                            || CASE WHEN is_grantable THEN ' WITH GRANT OPTION' ELSE '' END
                  FROM aclexplode(coalesce(old.proacl, acldefault('f', old.proowner)))
                  WHERE coalesce(added.proacl, old.proacl) IS NOT NULL) AS step (turn, command)
    WHERE added.pronamespace = home AND added.proname ~ ours AND added.prokind = 'f'
      AND before -> added.oid::regprocedure::text IS NULL AND pg_get_functiondef(added.oid) IS NOT NULL
    ORDER BY step.turn
LOOP
    EXECUTE command;
END LOOP;

-- Undo it all if a function that was replaced or dropped was not as a release made it.
EXECUTE digests INTO after USING home, ours;
edited := (SELECT string_agg(key, ', ' ORDER BY key) FROM jsonb_each_text(before)
           WHERE value <> ALL (released) AND value IS DISTINCT FROM after ->> key);
IF edited IS NOT NULL THEN
    RAISE object_not_in_prerequisite_state USING MESSAGE = 'the update would lose your changes to ' || edited,
        HINT = 'Nothing was changed. Make the same changes in a copy of this file, and take this check out of it.';
END IF;
PERFORM set_config('search_path', callers_path, TRUE);

END $update$;
