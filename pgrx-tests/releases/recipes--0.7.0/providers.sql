-- A recipe of pg_penny: the amount to send to a payment provider, and the amount that it reports.
-- Over the recipe of an earlier release, run update/providers.sql.
-- Copy it into your own migrations, and change it as you need. It runs on either edition.
-- Under the PostgreSQL License. The manual's page is docs/amounts.md.

-- Where a provider departs from ISO 4217. A provider with no row is refused, so that a misspelt name cannot get ISO's
-- decimals. To add one whose decimals are all ISO's, give it any one row that agrees with ISO.
CREATE TABLE provider_decimals (
    provider text CHECK (provider COLLATE "C" ~ '^[a-z0-9._-]+( [a-z0-9._-]+)*$'),
    currency text CHECK (currency COLLATE "C" ~ '^[A-Z]{3}$'),
    decimals int NOT NULL CHECK (decimals BETWEEN 0 AND 9),
    -- The provider takes only multiples of this many of its units.
    step int NOT NULL DEFAULT 1 CHECK (step > 0),
    PRIMARY KEY (provider, currency)
);

-- These were known in December 2026. Providers change their rules, so check your provider's list.
-- A manual payout follows Stripe's rows, but takes only whole forints and Taiwan dollars.
INSERT INTO provider_decimals (provider, currency, decimals, step)
SELECT stripe.provider, known.currency, known.decimals, known.step
FROM (VALUES ('stripe'), ('stripe payout')) AS stripe (provider)
CROSS JOIN (
    VALUES ('ISK', 2, 1), ('UGX', 2, 1), ('MGA', 0, 1),
    ('BHD', 3, 10), ('JOD', 3, 10), ('KWD', 3, 10), ('OMR', 3, 10), ('TND', 3, 10)
) AS known (currency, decimals, step)
UNION ALL
VALUES ('stripe payout', 'HUF', 2, 100), ('stripe payout', 'TWD', 2, 100),
('adyen', 'CLP', 2, 1), ('adyen', 'ISK', 2, 1), ('adyen', 'CVE', 0, 1), ('adyen', 'IDR', 0, 1),
('paypal', 'HUF', 0, 1), ('paypal', 'TWD', 0, 1);

-- Checks both names, and gives the provider's decimals for that currency and the step in its units.
CREATE FUNCTION penny_provider_rule(provider text, currency text, counts_units boolean, OUT decimals int, OUT step int)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
#variable_conflict use_variable
DECLARE
    name text COLLATE "default" := lower(regexp_replace(provider COLLATE "C", $re$^[\s\u00a0]+|[\s\u00a0]+\Z$re$, '', 'g'));
    -- This refuses an unknown currency. So the letters of any other are its code, whatever is around them.
    by_iso int := scale(from_minor_units(0, currency));
    code text COLLATE "default" := substring(upper(currency COLLATE "C") FROM '[A-Z]{3}');
    problem text := CASE
        WHEN provider IS NULL OR currency IS NULL THEN 'provider and currency must not be NULL'
        WHEN code IS NULL THEN 'currency must be given by its letters, and not by its number'
        WHEN NOT EXISTS (SELECT FROM provider_decimals AS known WHERE known.provider = name)
            THEN 'provider "' || provider || '" is not in provider_decimals' END;
BEGIN
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = problem;
    ELSIF counts_units AND name ~ '^paypal\M' THEN
        RAISE invalid_parameter_value USING MESSAGE = 'provider "' || provider || '" takes and gives decimals, and no count of units',
            HINT = 'Send provider_amount, and read its amounts as they are. Its settlement reports give hundredths, even for yen.';
    END IF;
    SELECT coalesce(min(known.decimals), by_iso), coalesce(min(known.step), 1) INTO decimals, step
    FROM provider_decimals AS known WHERE (known.provider, known.currency) = (name, code);
END $$;

-- The amount with the provider's decimals, for one that takes a decimal. It never rounds: an amount that is
-- finer than the currency or the provider allows is an error. A refund keeps its sign.
CREATE FUNCTION provider_amount(provider text, amount numeric, currency text) RETURNS numeric
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
    rule record := penny_provider_rule(provider, currency, FALSE);
    -- A step of 10 with 3 decimals is 0.010.
    step numeric := (rule.step || 'e-' || rule.decimals)::numeric;
BEGIN
    IF (abs(amount) < 'Infinity') IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'amount must be finite, and not NULL';
    END IF;
    RETURN round_step(round_currency(amount, currency, 'exact'), step, 'exact');
END $$;

-- The same as a whole number of the provider's minor units.
CREATE FUNCTION provider_units(provider text, amount numeric, currency text) RETURNS bigint
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
    rule record := penny_provider_rule(provider, currency, TRUE);
BEGIN
    RETURN (provider_amount(provider, amount, currency) * ('1e' || rule.decimals)::numeric)::bigint;
END $$;

-- The least amount that can be sent, with ISO's decimals. Every multiple of it can be sent, and nothing else.
CREATE FUNCTION provider_step(provider text, currency text) RETURNS numeric
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
    rule record := penny_provider_rule(provider, currency, FALSE);
BEGIN
    RETURN round_currency(lcm((rule.step || 'e-' || rule.decimals)::numeric, from_minor_units(1, currency)), currency, 'exact');
END $$;

-- The amount that a provider's whole number stands for. A fee or a conversion can be finer than a charge may
-- be, so this ignores the step and never rounds. It shows ISO's decimals, and more only if the value needs them.
CREATE FUNCTION from_provider_units(provider text, units numeric, currency text) RETURNS numeric
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
    rule record := penny_provider_rule(provider, currency, TRUE);
    amount numeric := units * ('1e-' || rule.decimals)::numeric;
BEGIN
    IF (units = trunc(units) AND abs(units) < 'Infinity') IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'units must be a whole number, and not NULL';
    END IF;
    RETURN round(amount, greatest(min_scale(amount), scale(from_minor_units(0, currency))));
END $$;

-- Every caller must find the same objects. So each function looks in this schema and in pg_penny's, and in no other.
DO $$ BEGIN EXECUTE (
    SELECT string_agg('ALTER FUNCTION ' || pg_proc.oid::regprocedure::text || ' SET search_path = '
                      || concat_ws(', ', pronamespace::regnamespace, typnamespace::regnamespace, 'pg_temp'), '; ')
    FROM pg_proc, pg_type
    WHERE pronamespace = quote_ident(current_schema())::regnamespace AND pg_type.oid = 'rounding_mode'::regtype
      AND proconfig IS NOT NULL AND proname = ANY ('{
          provider_amount, provider_units, provider_step, from_provider_units, penny_provider_rule}'));
END $$;
