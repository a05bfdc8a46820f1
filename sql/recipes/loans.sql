-- A recipe of pg_penny: the level payment of a loan, and its amortisation schedule. The manual's page is docs/loans.md.
--
-- "percent" is the yearly rate, and "scale" is the currency's number of decimals. Interest is charged once a period, and ties
-- go up. Interest that a payment does not cover is added to the balance. Terms that are missing or make no sense are errors.
--
-- Copy this file into your migrations as it is, and wrap its functions if you want something else. It installs the recipe in
-- the current schema, or updates an earlier release there, and running it again does no harm. It is one statement, so it
-- runs whole or not at all. It runs on either edition. Names that begin with penny_ are its own helpers.
-- Under the PostgreSQL License. For maintainers: "make recipes" joins this file from the parts in sql/recipe_parts/.

DO $recipe$
#variable_conflict use_variable
DECLARE
    version CONSTANT text := '0.8.0';
    home CONSTANT text := quote_ident(current_schema());
    -- A digest covers a function's definition, without its schema, its search_path and its white space.
    functions CURSOR FOR
        SELECT p.oid, p.ctid, p.xmin, p.proowner, p.proname || '(' || oidvectortypes(p.proargtypes) || ')' AS signature,
               obj_description(p.oid, 'pg_proc') AS mark,
               left(encode(sha256(convert_to(regexp_replace(
                   substr(definition, strpos(definition, p.proname || '(')),
                   $re$\n SET search_path [^\n]*|[ \t\r\n]$re$, '', 'g'), 'UTF8')), 'hex'), 12) AS digest
        FROM pg_proc AS p, pg_get_functiondef(p.oid) AS definition
        WHERE p.pronamespace = to_regnamespace(home) AND p.prokind = 'f' AND definition IS NOT NULL ORDER BY p.oid;
    needed_settings jsonb := '{"datestyle": "ISO", "quote_all_identifiers": "off", "standard_conforming_strings": "on",
                               "row_security": "off"}';
    callers_settings jsonb;
    owner name;
    earlier_rows tid[];
    -- The functions that no release made, by their OIDs. Most are yours, and this file must replace none of them.
    unknown jsonb := '{}';
    retiring text[];
    edited text[];
    command text;
    recipe CONSTANT text := 'loans';
    digests CONSTANT text[] := '{
        0c4c67fd534b, 4815a49df2e1, 694884cac640, 822f95452494, 962ec8997723, 9cb83c90fb9b, e51858342f3e,
        f7974a602b09}';
    -- The digests of this recipe's functions up to 0.7.0. Later releases keep theirs in each function's comment.
    unmarked_digests CONSTANT text[] := '{
        0c4c67fd534b, 0dccc93be7ed, 2a2f9db54c8e, 3a7a65490106, 816adcb752df, 937a7a7c9c44, 962ec8997723, 9cb83c90fb9b,
        a7acf6ae551a, e51858342f3e, f0e737d37221, f7974a602b09}';
    -- The functions of earlier releases that are dropped, by name or by signature.
    retired CONSTANT text[] := '{}';
BEGIN

IF home IS NULL OR to_regtype('rounding_mode') IS NULL THEN
    RAISE invalid_schema_name
        USING MESSAGE = 'search_path must have the schema for this recipe first, and must have that of pg_penny';
END IF;
-- Two runs take turns. The key is "pg_penny" in ASCII. Reading the catalog then shows what the other run has made.
PERFORM pg_advisory_xact_lock(x'70675f70656e6e79'::bigint);
earlier_rows := ARRAY(SELECT ctid FROM pg_proc WHERE pronamespace = to_regnamespace(home));

-- The functions keep this path, so that every caller finds the same objects.
needed_settings := needed_settings || jsonb_build_object('search_path', concat_ws(
    ', ', home, (SELECT typnamespace::regnamespace FROM pg_type WHERE oid = to_regtype('rounding_mode')), 'pg_temp'));
callers_settings := (SELECT jsonb_object_agg(name, current_setting(name)) FROM jsonb_object_keys(needed_settings) AS name);
PERFORM set_config(key, value, TRUE) FROM jsonb_each_text(needed_settings);

FOR old IN functions LOOP
    IF old.digest = ANY (digests || unmarked_digests) OR old.mark ~ (', recipe ' || recipe || ', released as ' || old.digest) THEN
        owner := coalesce(owner, pg_get_userbyid(old.proowner));
        IF string_to_array(substring(old.mark FROM '^pg_penny ([0-9.]+),'), '.')::int[] > string_to_array(version, '.')::int[] THEN
            RAISE object_not_in_prerequisite_state USING MESSAGE = 'this file is older than the recipe that is installed';
        END IF;
    ELSIF old.mark IS DISTINCT FROM 'replace this' THEN
        unknown := unknown || jsonb_build_object(old.oid, old.signature);
    END IF;
    IF ARRAY[old.signature, split_part(old.signature, '(', 1)] && retired THEN
        retiring := retiring || (home || '.' || old.signature);
        edited := edited || array_remove(ARRAY[unknown ->> old.oid::text], NULL);
    END IF;
END LOOP;

-- What an update adds belongs to the owner of what was there, and not to a superuser who runs it.
IF owner <> current_user AND has_schema_privilege(owner, to_regnamespace(home)::oid, 'CREATE') THEN
    callers_settings := callers_settings || jsonb_build_object('role', current_setting('role'));
    PERFORM set_config('role', owner, TRUE);
END IF;
IF retiring IS NOT NULL THEN
    EXECUTE 'DROP FUNCTION ' || array_to_string(retiring, ', ');
END IF;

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

---- The payment and the schedule ----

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
    FOR period IN SELECT * FROM penny_loan_periods(principal, percent, months, start, day_count, first_due) LOOP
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
        SELECT * FROM penny_loan_periods(principal, percent, months, start, day_count, first_due)
    LOOP
        interest := round_div(balance * percent * days, 100 * days_a_year, scale, 'half_up');
        payment := CASE WHEN month = months THEN balance + interest ELSE least(agreed, balance + interest) END;
        balance := balance + interest - payment;
        RETURN NEXT;
    END LOOP;
END $$;

---- The same in cents ----

CREATE OR REPLACE FUNCTION loan_payment(
    principal numeric, percent numeric, months int, start date, day_count text, first_due date DEFAULT NULL
) RETURNS numeric LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS $$
BEGIN
    RETURN loan_payment(principal, percent, months, start, day_count, first_due, 2);
END $$;

CREATE OR REPLACE FUNCTION loan_payment(principal numeric, percent numeric, months int) RETURNS numeric IMMUTABLE
RETURN loan_payment(principal, percent, months, date '2000-01-01', '30/360');

CREATE OR REPLACE FUNCTION loan_schedule(
    principal numeric, percent numeric, months int, agreed numeric, start date, day_count text, first_due date DEFAULT NULL
) RETURNS TABLE (month int, due date, payment numeric, interest numeric, balance numeric)
LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS $$
BEGIN
    RETURN QUERY SELECT * FROM loan_schedule(principal, percent, months, agreed, start, day_count, first_due, 2);
END $$;

---- Marking the version ----

-- This statement's own rows of pg_proc are the functions that it has made or replaced.
FOR made IN functions LOOP
    CONTINUE WHEN made.ctid = ANY (earlier_rows);
    CONTINUE WHEN made.xmin NOT IN (SELECT transactionid FROM pg_locks WHERE pid = pg_backend_pid() AND locktype = 'transactionid');
    edited := edited || array_remove(ARRAY[unknown ->> made.oid::text], NULL);
    command := concat_ws('; ', command, 'COMMENT ON FUNCTION ' || home || '.' || made.signature || ' IS ' || quote_literal(
        'pg_penny ' || version || ', recipe ' || recipe
        || CASE WHEN made.digest = ANY (digests) THEN ', released as ' ELSE ', edited to ' END || made.digest));
END LOOP;
IF cardinality(edited) > 0 THEN
    RAISE object_not_in_prerequisite_state
        USING MESSAGE = 'the update would lose your changes to ' || array_to_string(edited, ', '),
        HINT = 'Nothing was changed. Move each change into a function of your own. Then allow the update with '
            || 'COMMENT ON FUNCTION ' || edited[1] || ' IS ''replace this''.';
END IF;
EXECUTE command;
PERFORM set_config(key, value, TRUE) FROM jsonb_each_text(callers_settings);

END $recipe$;
