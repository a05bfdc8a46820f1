---- The providers' rules ----

IF to_regprocedure(home || '.provider_amount(text, numeric, text)') IS NULL THEN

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
INSERT INTO provider_decimals (provider, currency, decimals, step)
VALUES ('stripe', 'ISK', 2, 1), ('stripe', 'UGX', 2, 1), ('stripe', 'MGA', 0, 1),
('stripe', 'BHD', 3, 10), ('stripe', 'JOD', 3, 10), ('stripe', 'KWD', 3, 10), ('stripe', 'OMR', 3, 10), ('stripe', 'TND', 3, 10),
('stripe payout', 'HUF', 2, 100), ('stripe payout', 'TWD', 2, 100),
('adyen', 'CLP', 2, 1), ('adyen', 'ISK', 2, 1), ('adyen', 'CVE', 0, 1), ('adyen', 'IDR', 0, 1),
('paypal', 'HUF', 0, 1), ('paypal', 'TWD', 0, 1);

END IF;
