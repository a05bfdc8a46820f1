-- A recipe of pg_penny: the amount to send to a payment provider.
-- Copy it into your own migrations, and change it as you need. It runs on either edition.
-- Under the PostgreSQL License. The manual's page is docs/amounts.md.

-- Where a provider's decimals are not those of ISO 4217. These were known in December 2026, and they change,
-- so check your provider's list. A provider must have a row, so give one with no exceptions its USD at 2.
CREATE TABLE provider_decimals (
    provider text CHECK (provider COLLATE "C" ~ '^[a-z0-9._-]+( [a-z0-9._-]+)*$'),
    currency text CHECK (currency COLLATE "C" ~ '^[A-Z]{3}$'),
    decimals int NOT NULL CHECK (decimals BETWEEN 0 AND 9),
    PRIMARY KEY (provider, currency)
);
INSERT INTO provider_decimals VALUES
    ('stripe', 'ISK', 2), ('stripe', 'UGX', 2), ('stripe', 'MGA', 0),
    ('adyen', 'CLP', 2), ('adyen', 'ISK', 2), ('adyen', 'CVE', 0), ('adyen', 'IDR', 0),
    ('paypal', 'HUF', 0), ('paypal', 'TWD', 0);

-- The amount with the provider's decimals, for one that takes a decimal. It never rounds: an amount that is
-- finer than the currency or the provider allows is an error. A refund keeps its sign.
CREATE FUNCTION provider_amount(provider text, amount numeric, currency text) RETURNS numeric
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
    name text COLLATE "default" := lower(regexp_replace(provider COLLATE "C", $re$^[\s\u00a0]+|[\s\u00a0]+\Z$re$, '', 'g'));
    -- This refuses an unknown currency. So the letters of any other are its code, whatever is around them.
    by_iso numeric := round_currency(amount, currency, 'exact');
    code text COLLATE "default" := substring(upper(currency COLLATE "C") FROM '[A-Z]{3}');
    problem text := CASE
        WHEN num_nulls(provider, amount, currency) > 0 THEN 'provider, amount and currency must not be NULL'
        WHEN abs(amount) >= 'Infinity' THEN 'amount must be finite'
        WHEN code IS NULL THEN 'currency must be given by its letters, and not by its number'
        WHEN NOT EXISTS (SELECT FROM provider_decimals AS known WHERE known.provider = name)
            THEN 'provider "' || provider || '" is not in provider_decimals' END;
    own_decimals int := (SELECT decimals FROM provider_decimals AS known WHERE (known.provider, known.currency) = (name, code));
BEGIN
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = problem;
    END IF;
    RETURN round(by_iso, coalesce(own_decimals, scale(by_iso)), 'exact');
END $$;

-- The same as a whole number of the provider's minor units.
CREATE FUNCTION provider_units(provider text, amount numeric, currency text) RETURNS bigint STABLE
RETURN replace(provider_amount(provider, amount, currency)::text, '.', '')::bigint;
