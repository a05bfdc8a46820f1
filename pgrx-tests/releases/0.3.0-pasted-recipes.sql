-- What a user had who pasted the recipes for loans and providers from the manual of 0.3.0.

CREATE FUNCTION loan_payment(principal numeric, percent numeric, months int) RETURNS numeric
IMMUTABLE RETURN (
    SELECT CASE WHEN rate = 0 THEN round_div(principal, months, 2, 'half_up')
                ELSE round_div(principal * rate * grown, 12000000 * (grown - base), 2, 'half_up') END
    FROM round(percent * 10000, 0, 'exact') AS rate,
         round((12000000 + rate) ^ months) AS grown, round(12000000.0 ^ months) AS base);

CREATE FUNCTION loan_schedule(
    principal numeric, percent numeric, months int, agreed numeric, start date, day_count text)
RETURNS TABLE (month int, payment numeric, interest numeric, balance numeric) IMMUTABLE
BEGIN ATOMIC
    WITH RECURSIVE schedule (month, payment, interest, balance) AS (
        SELECT 0, 0.00, 0.00, principal
        UNION ALL
        SELECT month + 1, paid, charged, balance + charged - paid
        FROM schedule,
             LATERAL (SELECT (start + make_interval(months => month + 1))::date
                             - (start + make_interval(months => month))::date) AS period (days),
             LATERAL (SELECT CASE day_count
                          WHEN '30/360' THEN round_div(balance * percent * 30, 100 * 360, 2, 'half_up')
                          WHEN 'actual/365' THEN round_div(balance * percent * days, 100 * 365, 2, 'half_up')
                      END) AS accrued (charged),
             LATERAL (SELECT CASE WHEN month + 1 = months THEN balance + charged
                                  ELSE least(agreed, balance + charged) END) AS due (paid)
        WHERE month < months)
    SELECT * FROM schedule WHERE month > 0;
END;

CREATE TABLE provider_decimals (provider text, currency text, decimals int, PRIMARY KEY (provider, currency));
INSERT INTO provider_decimals VALUES
    ('stripe', 'ISK', 2), ('stripe', 'UGX', 2), ('stripe', 'MGA', 0),
    ('adyen', 'CLP', 2), ('adyen', 'ISK', 2), ('adyen', 'CVE', 0), ('adyen', 'IDR', 0),
    ('paypal', 'HUF', 0), ('paypal', 'TWD', 0);
