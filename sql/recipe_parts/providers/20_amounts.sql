---- Amounts ----

-- Whose rows apply where a provider has none of its own. Stripe's manual payouts differ only in taking whole HUF and TWD.
CREATE OR REPLACE FUNCTION penny_followed_provider(name text) RETURNS text IMMUTABLE
RETURN CASE name WHEN 'stripe payout' THEN 'stripe' ELSE name END;

-- Checks both names, and gives the provider's decimals for that currency and the step in its units.
CREATE OR REPLACE FUNCTION penny_provider_rule(
    provider text, currency text, counts_units boolean, OUT decimals int, OUT step int
) LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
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
            THEN 'provider "' || provider || '" is not in provider_decimals'
        WHEN NOT EXISTS (SELECT FROM provider_decimals AS known WHERE known.provider = penny_followed_provider(name))
            THEN 'provider "' || provider || '" follows "' || penny_followed_provider(name)
                || '", which is not in provider_decimals' END;
BEGIN
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = problem;
    ELSIF counts_units AND name ~ '^paypal\M' THEN
        RAISE invalid_parameter_value
            USING MESSAGE = 'provider "' || provider || '" takes and gives decimals, and no count of units',
            HINT = 'Send provider_amount, and read its amounts as they are. Its settlement reports give hundredths, even for yen.';
    END IF;
    SELECT known.decimals, known.step INTO decimals, step FROM provider_decimals AS known
    WHERE known.provider IN (name, penny_followed_provider(name)) AND known.currency = code ORDER BY known.provider <> name LIMIT 1;
    decimals := coalesce(decimals, by_iso);
    step := coalesce(step, 1);
END $$;

-- The amount with the provider's decimals, for one that takes a decimal. It never rounds: an amount that is
-- finer than the currency or the provider allows is an error. A refund keeps its sign.
CREATE OR REPLACE FUNCTION provider_amount(provider text, amount numeric, currency text) RETURNS numeric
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
CREATE OR REPLACE FUNCTION provider_units(provider text, amount numeric, currency text) RETURNS bigint
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
    rule record := penny_provider_rule(provider, currency, TRUE);
BEGIN
    RETURN (provider_amount(provider, amount, currency) * ('1e' || rule.decimals)::numeric)::bigint;
END $$;

-- The least amount that can be sent, with ISO's decimals. Every multiple of it can be sent, and nothing else.
CREATE OR REPLACE FUNCTION provider_step(provider text, currency text) RETURNS numeric
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
    rule record := penny_provider_rule(provider, currency, FALSE);
BEGIN
    RETURN round_currency(lcm((rule.step || 'e-' || rule.decimals)::numeric, from_minor_units(1, currency)), currency, 'exact');
END $$;

-- The amount that a provider's whole number stands for. A fee or a conversion can be finer than a charge may
-- be, so this ignores the step and never rounds. It shows ISO's decimals, and more only if the value needs them.
CREATE OR REPLACE FUNCTION from_provider_units(provider text, units numeric, currency text) RETURNS numeric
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
