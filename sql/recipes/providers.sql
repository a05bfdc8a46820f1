-- A recipe of pg_penny: the amount to send to a payment provider, and the amount that it reports.
-- The manual's page is docs/amounts.md.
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
    recipe CONSTANT text := 'providers';
    digests CONSTANT text[] := '{
        3b6f26aa817f, 44ae71dfa97e, 59eb96a1bc76, 6b7cd17b3329, 802854f78b0a, 9c5fe820b6ff}';
    -- The digests of this recipe's functions up to 0.7.0. Later releases keep theirs in each function's comment.
    unmarked_digests CONSTANT text[] := '{
        133d900889c3, 1effcb40ed33, 3b6f26aa817f, 44ae71dfa97e, 59eb96a1bc76, 802854f78b0a, 869708f1f4f8, 8909aae7d072,
        b88f086b0755, c09b33e69b0f, e62e1a54a978, ee0e8fb5477e}';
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
