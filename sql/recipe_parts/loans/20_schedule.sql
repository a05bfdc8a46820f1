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
