---- The table of an earlier release ----

-- Each step runs only once, so a row that you delete or add afterwards stays as you left it.
IF to_regprocedure(home || '.provider_amount(text, numeric, text)') IS NOT NULL THEN

-- 0.5.0 added the steps.
IF to_regprocedure(home || '.from_provider_units(text, numeric, text)') IS NULL THEN
ALTER TABLE provider_decimals ADD step int NOT NULL DEFAULT 1 CHECK (step > 0);
INSERT INTO provider_decimals (provider, currency, decimals, step)
SELECT 'stripe' AS provider, iso.code, 3 AS decimals, 10 AS step
FROM unnest(ARRAY['BHD', 'JOD', 'KWD', 'OMR', 'TND']) AS iso (code)
WHERE EXISTS (SELECT FROM provider_decimals AS known WHERE known.provider = 'stripe')
ON CONFLICT DO NOTHING;
END IF;

IF to_regprocedure(home || '.penny_followed_provider(text)') IS NULL THEN
-- A writer that held one of these keys could otherwise deadlock with us.
LOCK TABLE provider_decimals IN SHARE ROW EXCLUSIVE MODE;

-- 0.6.0 added payouts.
IF to_regprocedure(home || '.provider_step(text, text)') IS NULL THEN
INSERT INTO provider_decimals (provider, currency, decimals, step)
SELECT 'stripe payout' AS provider, iso.code, 2 AS decimals, 100 AS step
FROM unnest(ARRAY['HUF', 'TWD']) AS iso (code)
WHERE EXISTS (SELECT FROM provider_decimals AS known WHERE known.provider = 'stripe')
ON CONFLICT DO NOTHING;
ELSE
-- It and 0.7.0 gave them a copy of each of Stripe's rows, which went stale when you changed the original.
DELETE FROM provider_decimals AS twin
WHERE twin.provider = 'stripe payout' AND twin.currency NOT IN ('HUF', 'TWD') AND (twin.currency, twin.decimals, twin.step) IN (
    SELECT known.currency, known.decimals, known.step FROM provider_decimals AS known WHERE known.provider = 'stripe'
    UNION ALL
    VALUES ('ISK', 2, 1), ('UGX', 2, 1), ('MGA', 0, 1),
    ('BHD', 3, 10), ('JOD', 3, 10), ('KWD', 3, 10), ('OMR', 3, 10), ('TND', 3, 10)
);
END IF;
END IF;

END IF;
