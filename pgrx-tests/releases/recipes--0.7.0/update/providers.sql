-- Updates the recipe providers.sql of 0.4.0, 0.5.0 or 0.6.0 to that of today. It is one statement, so it runs whole or not at all,
-- and running it again does no harm. Run it with the search_path that you installed the recipe with.
-- Under the PostgreSQL License. The manual's page is docs/recipes.md.
-- "make recipes" joins this file from sql/recipe_updates/ and from the recipe itself.

DO $update$
#variable_conflict use_variable
DECLARE
    ours CONSTANT text := '^(provider_(amount|units|step)|from_provider_units|penny_provider_rule)$';
    model CONSTANT name := 'provider_amount';
    -- The digests of the functions that this replaces or drops, as each release made them.
    released CONSTANT text[] := '{f1892bc54261, 9ed18619c237, 8c6b5c18b33b, 69a047f9cd40, 5adf4d299b78, bc90ef43b69e, ebf4a6fe484c}';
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

-- Rows are added only by the release that first had them, so one that you have deleted does not come back.
IF to_regprocedure(home::text || '.from_provider_units(text, numeric, text)') IS NULL THEN
    ALTER TABLE provider_decimals ADD step int NOT NULL DEFAULT 1 CHECK (step > 0);
    INSERT INTO provider_decimals (provider, currency, decimals, step)
    SELECT 'stripe', iso.code, 3, 10 FROM unnest(ARRAY['BHD', 'JOD', 'KWD', 'OMR', 'TND']) AS iso (code)
    WHERE EXISTS (SELECT FROM provider_decimals AS known WHERE known.provider = 'stripe')
    ON CONFLICT DO NOTHING;
END IF;
IF to_regprocedure(home::text || '.provider_step(text, text)') IS NULL THEN
    -- A writer that held one of these keys could otherwise deadlock with us.
    LOCK TABLE provider_decimals IN SHARE ROW EXCLUSIVE MODE;
    INSERT INTO provider_decimals (provider, currency, decimals, step)
    SELECT 'stripe payout', known.currency, known.decimals, known.step FROM provider_decimals AS known
    WHERE known.provider = 'stripe' AND known.currency NOT IN ('HUF', 'TWD')
    UNION ALL
    SELECT 'stripe payout', iso.code, 2, 100 FROM unnest(ARRAY['HUF', 'TWD']) AS iso (code)
    WHERE EXISTS (SELECT FROM provider_decimals AS known WHERE known.provider = 'stripe')
    ON CONFLICT DO NOTHING;
END IF;

-- Checks both names, and gives the provider's decimals for that currency and the step in its units.
CREATE OR REPLACE FUNCTION penny_provider_rule(provider text, currency text, counts_units boolean, OUT decimals int, OUT step int)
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
