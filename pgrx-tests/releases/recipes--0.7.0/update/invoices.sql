-- Updates the recipe invoices.sql of 0.4.0, 0.5.0 or 0.6.0 to that of today. It is one statement, so it runs whole or not at all,
-- and running it again does no harm. Run it with the search_path that you installed the recipe with.
-- Run invoice_pricing.sql before it.
-- Under the PostgreSQL License. The manual's page is docs/recipes.md.
-- "make recipes" joins this file from sql/recipe_updates/ and from the recipe itself.

DO $update$
#variable_conflict use_variable
DECLARE
    ours CONSTANT text := '^(invoice_category|penny_refuse_total|penny_stored_invoice)$';
    model CONSTANT name := 'invoice_category';
    -- The digests of the functions that this replaces or drops, as each release made them.
    released CONSTANT text[] := '{0bc43b4b9f37}';
    old_table CONSTANT text := 'invoice_items';
    new_table CONSTANT text := 'invoice_terms';
    implied CONSTANT jsonb := '{"SELECT": "SELECT", "INSERT": "INSERT"}';
    -- In the order in which a query locks them.
    views text[] := '{invoice_totals, invoice_taxes, invoice_item_nets, penny_invoices, penny_invoice_taxes, penny_invoice_amounts}';
    is_done boolean;
    has_terms boolean;
    problem text;
    checked record;
    terms jsonb;
    old_figures text;
    new_figures text;
    timeout interval := current_setting('lock_timeout');
    deadline timestamptz;
    locks text[];
    wanted text;
    let_go timestamptz;
    keeping_options text[];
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

IF to_regtype(home::text || '.priced_document') IS NULL THEN
    RAISE undefined_object USING MESSAGE = 'the recipe invoice_pricing.sql is not in this schema', HINT = 'Run that file first.';
END IF;
has_terms := to_regclass(home::text || '.invoice_terms') IS NOT NULL;
views := ARRAY(SELECT name FROM unnest(views) AS name WHERE to_regclass(home::text || '.' || name) IS NOT NULL);
BEGIN
    -- Unlike a query, this sees the work of a run that ended after our snapshot was taken.
    SET CONSTRAINTS invoice_items_invoice_fkey DEFERRED;
    is_done := cardinality(views) = 3 AND has_terms;
EXCEPTION WHEN undefined_object OR wrong_object_type THEN
    is_done := FALSE;
END;

-- One invoice, priced from the items that the caller can see, or no row if there are none. A scan of the table for each
-- invoice would be quadratic, and stale statistics can make it look cheap. Turning it off would start JIT, so that is off too.
CREATE OR REPLACE FUNCTION penny_stored_invoice(invoice text, decimals int, prepaid numeric, step numeric, booked_total numeric)
RETURNS SETOF priced_document LANGUAGE plpgsql STABLE COST 2000 ROWS 1
SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off SET plan_cache_mode = force_generic_plan AS $$
#variable_conflict use_variable
DECLARE
    items billable_item[] := ARRAY(
        SELECT billable_item(line, quantity, price, category, rate, includes_tax, base_quantity, adjustment)
        FROM invoice_items AS item WHERE item.invoice = invoice ORDER BY line);
BEGIN
    IF cardinality(items) > 0 THEN
        RETURN NEXT price_invoice(items, decimals, prepaid, step, booked_total);
    END IF;
EXCEPTION WHEN invalid_parameter_value THEN
    RAISE invalid_parameter_value USING MESSAGE = 'in invoice "' || invoice || '", ' || SQLERRM;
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

<<tables_and_views>>
BEGIN

---- Part 1. Check that no figure will move. This holds up no reader and no writer, and keeps no lock. ----

BEGIN
    is_done := is_done OR pg_get_viewdef('invoice_totals') ~ 'penny_stored_invoice';
    IF NOT is_done THEN
        -- A mode or a setting that no release had is a change of yours, even if no stored figure shows it yet.
        problem := (SELECT 'the update would lose your changes to the view ' || min(name)
                    FROM unnest(views) AS name, regexp_matches(pg_get_viewdef(name), $re$'([^']*)'$re$, 'g') AS quoted
                    WHERE quoted[1] <> ALL ('{half_up, half_away_from_zero, half_toward_zero, exact, O}'));
        IF row_security_active('invoice_items') OR has_terms AND row_security_active(to_regclass('invoice_terms')) THEN
            RAISE insufficient_privilege USING MESSAGE = 'a policy would hide invoices from the update',
                HINT = 'Run it as a role with BYPASSRLS, or as the owner of the tables while they have NO FORCE ROW LEVEL SECURITY.';
        END IF;
        SET LOCAL enable_seqscan = off;
        SET LOCAL jit = off;
        SET LOCAL plan_cache_mode = force_generic_plan;
        FOR checked IN SELECT DISTINCT item.invoice FROM invoice_items AS item WHERE problem IS NULL ORDER BY 1 LOOP
            old_figures := NULL;
            new_figures := NULL;
            IF has_terms THEN
                terms := (SELECT to_jsonb(t.*) FROM invoice_terms AS t WHERE t.invoice = checked.invoice);
            END IF;
            BEGIN
                old_figures := ROW(
                    ARRAY(SELECT ROW(v.net, v.tax, v.rounding, v.due) FROM invoice_totals AS v WHERE v.invoice = checked.invoice),
                    ARRAY(SELECT ROW(v.line, v.amount, v.net) FROM invoice_item_nets AS v WHERE v.invoice = checked.invoice ORDER BY v.line),
                    ARRAY(SELECT ROW(v.category, v.rate, v.taxable, v.tax) FROM invoice_taxes AS v
                          WHERE v.invoice = checked.invoice ORDER BY v.category, v.rate));
                SELECT ROW(ARRAY[ROW(d.net, d.tax, d.rounding, d.due)], ARRAY(SELECT ROW(i.line, i.amount, i.net) FROM unnest(d.items) AS i), d.taxes)
                INTO STRICT new_figures
                FROM penny_stored_invoice(checked.invoice, coalesce((terms ->> 'decimals')::int, 2), (terms ->> 'prepaid')::numeric,
                                          (terms ->> 'step')::numeric, (terms ->> 'booked_total')::numeric) AS d;
            EXCEPTION WHEN data_exception OR program_limit_exceeded THEN
                -- An invoice that was an error had no figures to keep.
            END;
            -- Views that belong to a role under a policy show only some of the invoices.
            CONTINUE WHEN old_figures = '({},{},{})' AND (SELECT relrowsecurity FROM pg_class WHERE oid = 'invoice_items'::regclass);
            IF old_figures <> coalesce(new_figures, 'an error') THEN
                problem := 'the update would move the figures of invoice "' || checked.invoice || '"';
                EXIT;
            END IF;
        END LOOP;
    END IF;
    -- Rolling back lets go of the locks that the check took.
    RAISE SQLSTATE 'PP000';
EXCEPTION WHEN SQLSTATE 'PP000' THEN
END;
EXIT tables_and_views WHEN is_done;
IF problem IS NOT NULL THEN
    RAISE object_not_in_prerequisite_state USING MESSAGE = problem,
        HINT = 'Nothing was changed. Carry your changes into invoice_pricing.sql. When its figures are those that you want, '
               'take this check out of a copy of this file.';
END IF;

---- Part 2. Take every lock, without a deadlock ----

-- LOCK TABLE on a view would lock its tables too. This ALTER VIEW changes nothing, and locks only the view.
locks := ARRAY(SELECT 'ALTER VIEW ' || name || ' RESET (check_option)' FROM unnest(views) AS name)
         || ARRAY['LOCK TABLE invoice_items', CASE WHEN has_terms THEN 'LOCK TABLE invoice_terms' END];
deadline := clock_timestamp() + nullif(timeout, '0');

-- Other transactions take these locks in any order, so one may hold the next while it waits for one that we hold.
-- So we wait long only for the first. We let go within half of deadlock_timeout, and usually far sooner, and then
-- begin again with the lock that was in use.
LOOP
    BEGIN
        let_go := NULL;
        FOREACH wanted IN ARRAY array_remove(wanted || locks, NULL) LOOP
            PERFORM set_config('lock_timeout', CASE WHEN least(let_go, deadline) IS NULL THEN 0 ELSE
                greatest(1000 * extract(epoch FROM least(let_go, deadline) - clock_timestamp()), 1) END::int::text, TRUE);
            EXECUTE wanted;
            let_go := coalesce(let_go, clock_timestamp() + current_setting('deadlock_timeout')::interval / (2 + 48 * random()));
        END LOOP;
        EXIT;
    EXCEPTION WHEN lock_not_available THEN
        -- Those who waited for us go first.
        PERFORM pg_sleep(extract(epoch FROM least(interval '50 ms' * random(), deadline - clock_timestamp())));
        IF clock_timestamp() >= deadline THEN
            RAISE lock_not_available USING MESSAGE = 'the invoice tables or views were in use for all of lock_timeout',
                HINT = 'Nothing was changed. Try again at a quieter time, or with a longer lock_timeout.';
        END IF;
    END;
END LOOP;
PERFORM set_config('lock_timeout', (1000 * extract(epoch FROM timeout))::int::text, TRUE);

---- Part 3. The tables ----

IF NOT has_terms THEN
-- One row for each invoice.
CREATE TABLE invoice_terms (
    invoice text PRIMARY KEY,
    -- The decimals of every amount. EN 16931 allows at most 2.
    decimals int NOT NULL CHECK (decimals BETWEEN 0 AND 3),
    -- What has been paid already (BT-113). It is negative on a credit note. NULL is 0.
    prepaid numeric CHECK (abs(prepaid) < 'Infinity'),
    -- The amount due is rounded to a multiple of this. NULL is no such rounding.
    step numeric CHECK (step > 0 AND step < 'Infinity'),
    -- The total with tax that your own books hold. NULL is the total that the items come to.
    booked_total numeric CHECK (abs(booked_total) < 'Infinity'),
    CONSTRAINT prepaid_fits_the_decimals CHECK (prepaid = trunc(prepaid, decimals)),
    CONSTRAINT step_fits_the_decimals CHECK (step = trunc(step, decimals)),
    CONSTRAINT booked_total_fits_the_decimals CHECK (booked_total = trunc(booked_total, decimals))
);
ELSIF 'penny_invoices' = ANY (views) AND to_regprocedure(home::text || '.penny_refuse_total(text, numeric, numeric)') IS NULL THEN
    ALTER TABLE invoice_terms ADD booked_total numeric CHECK (abs(booked_total) < 'Infinity'),
        ADD CONSTRAINT booked_total_fits_the_decimals CHECK (booked_total = trunc(booked_total, decimals));
END IF;

-- 0.4.0 allowed an adjustment only two decimals. A check that you have changed stays.
IF cardinality(views) = 3 AND $$CHECK (((adjustment = trunc(adjustment, 2)) AND (abs(adjustment) < 'Infinity'::numeric)))$$ = (
    SELECT pg_get_constraintdef(oid) FROM pg_constraint
    WHERE conrelid = 'invoice_items'::regclass AND conname = 'invoice_items_adjustment_check')
THEN
    ALTER TABLE invoice_items DROP CONSTRAINT invoice_items_adjustment_check,
        ADD CONSTRAINT invoice_items_adjustment_check CHECK (adjustment = trunc(adjustment, 3) AND abs(adjustment) < 'Infinity');
END IF;

-- The views now start from the terms. We cannot know what your own column or policy needs in order to show an invoice.
IF EXISTS (SELECT FROM pg_attribute WHERE attrelid = 'invoice_terms'::regclass AND attnum > 0 AND NOT attisdropped
               AND attname <> ALL ('{invoice, decimals, prepaid, step, booked_total}'))
   OR (SELECT relrowsecurity FROM pg_class WHERE oid = 'invoice_terms'::regclass)
      AND ARRAY(SELECT polname::text FROM pg_policy WHERE polrelid = 'invoice_terms'::regclass) <> '{with_its_items}'
THEN
    problem := (SELECT min(item.invoice) FROM invoice_items AS item
                WHERE NOT EXISTS (SELECT FROM invoice_terms AS t WHERE t.invoice = item.invoice));
    IF problem IS NOT NULL THEN
        RAISE object_not_in_prerequisite_state USING MESSAGE = 'invoice "' || problem || '" has no row in invoice_terms',
            HINT = 'That table has a column or a policy of your own, so give each invoice its terms yourself, with 2 decimals.';
    END IF;
ELSE
    INSERT INTO invoice_terms (invoice, decimals)
    SELECT item.invoice, 2 FROM invoice_items AS item EXCEPT SELECT t.invoice, 2 FROM invoice_terms AS t;
END IF;
ALTER TABLE invoice_items ADD FOREIGN KEY (invoice) REFERENCES invoice_terms DEFERRABLE INITIALLY DEFERRED;

-- A default that you have changed stays.
FOR command IN
    SELECT 'ALTER TABLE ' || adrelid::regclass::text || ' ALTER ' || attname || ' DROP DEFAULT'
    FROM pg_attrdef JOIN pg_attribute ON (attrelid, attnum) = (adrelid, adnum)
    WHERE (adrelid, attname, pg_get_expr(adbin, adrelid))
        IN (('invoice_terms'::regclass, 'decimals', '2'), ('invoice_items'::regclass, 'includes_tax', 'false'))
LOOP
    EXECUTE command;
END LOOP;

IF NOT has_terms THEN
    IF (SELECT relrowsecurity FROM pg_class WHERE oid = 'invoice_items'::regclass) THEN
        ALTER TABLE invoice_terms ENABLE ROW LEVEL SECURITY;
        CREATE POLICY with_its_items ON invoice_terms
        USING (EXISTS (SELECT FROM invoice_items AS item WHERE item.invoice = invoice_terms.invoice OFFSET 0));
    END IF;
    -- It takes its owner and its users from the table that it serves, and none of your default privileges.
    FOR command IN
        SELECT step.command
        FROM pg_class AS added, pg_class AS old,
             LATERAL (SELECT 1, 'REVOKE ALL ON ' || added.relname || ' FROM ' || coalesce(nullif(grantee, 0)::regrole::text, 'PUBLIC')
                      FROM aclexplode(added.relacl) WHERE grantee <> added.relowner
                      UNION ALL
                      SELECT 2, 'ALTER TABLE ' || added.relname || ' OWNER TO ' || old.relowner::regrole::text
                      UNION ALL
                      SELECT 3, 'GRANT ' || (implied ->> privilege_type) || ' ON ' || added.relname || ' TO '
                                || coalesce(nullif(grantee, 0)::regrole::text, 'PUBLIC')
                      FROM aclexplode(old.relacl) WHERE implied -> privilege_type IS NOT NULL
                      UNION ALL
                      SELECT 4, 'ALTER TABLE ' || added.relname || ' FORCE ROW LEVEL SECURITY' WHERE old.relforcerowsecurity
                     ) AS step (turn, command)
        WHERE added.oid = new_table::regclass AND old.oid = old_table::regclass ORDER BY step.turn
    LOOP
        EXECUTE command;
    END LOOP;
END IF;

---- Part 4. The views ----

-- Replacing a view resets its options. ALTER VIEW has just rewritten these rows, so even an old snapshot sees the latest.
keeping_options := ARRAY(
    SELECT 'ALTER VIEW ' || name || ' SET (' || option_name || ' = ' || option_value || ')'
    FROM unnest(views[1 : 3]) AS name JOIN pg_class ON oid = name::regclass, pg_options_to_table(reloptions)
    WHERE option_name <> 'security_invoker');

-- Each item's amount as it was priced, and its net (BT-131).
-- OFFSET 0 keeps the work on one invoice together, so that the view counts as only two tables in a join.
CREATE OR REPLACE VIEW invoice_item_nets WITH (security_invoker = TRUE) AS
SELECT terms.invoice, items.line, items.category, items.rate, items.includes_tax, items.amount, items.net
FROM invoice_terms AS terms, LATERAL (
    SELECT item.*
    FROM penny_stored_invoice(terms.invoice, terms.decimals, NULL, NULL, NULL) AS document, unnest(document.items) AS item
    OFFSET 0
) AS items;

-- The tax breakdown (BG-23). "shown" is what the customer was told: the amounts, and the tax on those that do not include it.
CREATE OR REPLACE VIEW invoice_taxes WITH (security_invoker = TRUE) AS
SELECT terms.invoice, taxes.category, taxes.rate, taxes.taxable, taxes.tax, taxes.shown
FROM invoice_terms AS terms, LATERAL (
    SELECT
        item.category, coalesce(item.rate, 0) AS rate, sum(item.net) AS taxable,
        penny_tax(sum(item.net), item.rate, terms.decimals) AS tax,
        sum(item.amount) + penny_tax(sum(item.amount * (NOT item.includes_tax)::int), item.rate, terms.decimals) AS shown
    FROM penny_stored_invoice(terms.invoice, terms.decimals, NULL, NULL, NULL) AS document, unnest(document.items) AS item
    GROUP BY item.category, item.rate
) AS taxes;

-- The totals (BT-109, BT-110, BT-114 and BT-115).
CREATE OR REPLACE VIEW invoice_totals WITH (security_invoker = TRUE) AS
SELECT terms.invoice, document.net, document.tax, document.rounding, document.due
FROM invoice_terms AS terms,
    penny_stored_invoice(terms.invoice, terms.decimals, terms.prepaid, terms.step, terms.booked_total) AS document;

FOREACH command IN ARRAY keeping_options LOOP
    EXECUTE command;
END LOOP;
IF cardinality(views) > 3 THEN
    EXECUTE 'DROP VIEW ' || array_to_string(views[4 : 6], ', ');
END IF;
IF to_regprocedure(home::text || '.penny_refuse_total(text, numeric, numeric)') IS NOT NULL THEN
    DROP FUNCTION penny_refuse_total(text, numeric, numeric);
END IF;

END tables_and_views;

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
