-- A recipe of pg_penny: invoices and credit notes, which close at zero when everything has come back. It has types and pure
-- functions, and you keep their results in a table of your own. Codes such as BT-131 are those of the standard EN 16931.
-- The manual's pages are docs/credit-notes.md, docs/invoices.md and docs/sales-tax.md.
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
    recipe CONSTANT text := 'invoice_pricing';
    digests CONSTANT text[] := '{
        06178d704042, 07766545fed7, 08833db40df3, 0b044d464efd, 0ec941d84c9c, 10d216e72f74, 15cb65042c5f, 19e99c92e35a,
        1daec0f859cb, 27d7085f1d57, 2bbc01d9094c, 34b5e9fbe553, 391d69699e3a, 3cab802502f3, 43235302fd32, 4e33ee31c3fa,
        61830ae438b9, 683c3ebeacaa, 6e404dbbcc59, 6f394d5fca41, 72e62c0817ff, 755128207bb0, 7a9dd87a3a97, 7e5cd28bf524,
        8261b320b65e, 82a103eae7c8, 834168770a8d, 8a615761f7e4, 8f89f029488d, 944d1bbb4253, 978a5fbef39f, 9ab67529aeae,
        9b33c35f1a24, 9d34a94eca21, a242f52f8807, a302d9d17a89, a4d4c84d19c7, adbe518c4d02, ae662f535a93, aec870928fcb,
        bcc7eb404507, c1603d382b1c, c478244606c7, cfaaecc8b2b9, d1604dbcb567, d5752a221311, d855e1255740, d907cbadcd2b,
        dbad9d03a428, ddbd497d761f, e153a4ac7eb8, ebef249e664e, fa301e5d5a47, fbb12f368958, fc4f815d84fd,
        fd3a81da3978}';
    -- The digests of this recipe's functions up to 0.7.0. Later releases keep theirs in each function's comment.
    unmarked_digests CONSTANT text[] := '{
        01de7cc137cb, 074fcea467ce, 0a0b2f8dc51a, 0b044d464efd, 14823ccf63d6, 1daeba02a212, 5009fd357e5e, 5ce55debf47a,
        70c5e7c3c3dc, 7a9dd87a3a97, 82f75aa4abad, 9dfc8695354a, 9eaec0a6324e, b352de80d477, b5def72dd7e7, c1603d382b1c,
        c2163b0171cf, c593d278a651, d1604dbcb567, e1196c06bb6e, fc537d5ca85b}';
    -- The functions of earlier releases that are dropped, by name or by signature.
    retired CONSTANT text[] := '{
        penny_item_amounts, penny_bad_term, penny_all_lines, penny_pick_lines, penny_add_allowances, penny_value_back,
        penny_note_items, penny_note_taxes, penny_credit_note, penny_refund}';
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

---- Types ----

-- Users store these, so they gain fields only at their ends.
IF to_regprocedure(home || '.penny_tax(numeric, numeric, int)') IS NULL THEN

-- A charge or an allowance on the whole invoice is an item of quantity 0, with its amount as the adjustment.
CREATE TYPE billable_item AS (
    line int,
    quantity numeric,
    price numeric,
    category text,
    rate numeric, -- In per cent.
    includes_tax boolean, -- Whether the price and the adjustment include tax.
    base_quantity numeric, -- How many units the price is for. NULL is 1.
    adjustment numeric -- The item's charges less its allowances. NULL is 0.
);

CREATE TYPE priced_item AS (
    line int,
    category text,
    rate numeric, -- NULL in category O (BR-O-05).
    includes_tax boolean,
    quantity numeric,
    amount numeric, -- As it was priced, so with its tax if the price includes that.
    net numeric -- BT-131
);

-- One row of the tax breakdown (BG-23), or one tax of a line.
CREATE TYPE priced_tax AS (
    category text,
    rate numeric,
    taxable numeric, -- BT-116
    tax numeric -- BT-117
);

-- A credit note's figures are negative. Every document obeys due = net + tax - prepaid + rounding.
CREATE TYPE priced_document AS (
    turn int, -- 0 for the invoice, and the next number for each later document of its sale.
    reverses int, -- The turn of the credit note that this document takes back.
    decimals int,
    step numeric, -- What is due is a multiple of this.
    net numeric, -- BT-109
    tax numeric, -- BT-110
    prepaid numeric, -- BT-113
    rounding numeric, -- BT-114
    due numeric, -- BT-115
    items priced_item[], -- noqa: LT01
    taxes priced_tax[] -- noqa: LT01
);

END IF;

-- These fields are NULL in the documents that 0.7.0 stored.
IF to_regproc(home || '.penny_open_lines') IS NULL THEN

ALTER TYPE priced_item ADD ATTRIBUTE line_taxes priced_tax[]; -- noqa: LT01

ALTER TYPE priced_document
ADD ATTRIBUTE prepaid_back numeric, -- The part of a note's due that belongs to the gift card or the deposit.
ADD ATTRIBUTE currency_code text,
ADD ATTRIBUTE request_key text,
ADD ATTRIBUTE request_body jsonb;

CREATE TYPE line_tax AS (
    name text,
    percent numeric,
    line int, -- NULL is every line.
    amount numeric -- If this is given, it is the tax.
);

-- A line of a sale, as its documents have left it. Its "worth" is its amount and the taxes that price_sale added to that.
CREATE TYPE penny_open_line AS (
    line int,
    category text,
    rate numeric,
    includes_tax boolean,
    kind text, -- It is goods, a charge, or negative, as an allowance is.
    amount_sold numeric,
    worth_sold numeric,
    units_left numeric,
    amount_left numeric,
    net_left numeric,
    worth_left numeric,
    -- Each unit that is left stands for this exact fraction of what was sold.
    unit_dividend numeric,
    unit_divisor numeric
);

END IF;

IF to_regtype(home || '.penny_line') IS NOT NULL THEN
DROP TYPE penny_line;
END IF;

CREATE OR REPLACE FUNCTION billable_item(
    line int, quantity numeric, price numeric, category text, rate numeric, includes_tax boolean,
    base_quantity numeric DEFAULT NULL, adjustment numeric DEFAULT NULL
) RETURNS billable_item IMMUTABLE PARALLEL SAFE
RETURN (line, quantity, price, category, rate, includes_tax, base_quantity, adjustment)::billable_item;

CREATE OR REPLACE FUNCTION sale_item(
    line int, quantity numeric, price numeric, includes_tax boolean,
    base_quantity numeric DEFAULT NULL, adjustment numeric DEFAULT NULL
) RETURNS billable_item IMMUTABLE PARALLEL SAFE
RETURN (line, quantity, price, NULL, NULL, includes_tax, base_quantity, adjustment)::billable_item;

CREATE OR REPLACE FUNCTION line_tax(name text, percent numeric, line int DEFAULT NULL, amount numeric DEFAULT NULL)
RETURNS line_tax IMMUTABLE PARALLEL SAFE
RETURN (name, percent, line, amount)::line_tax;

---- Items ----

-- The helpers of this recipe run under the settings of the function that you call, since setting them again would be slow.
-- Throughout, scale(x) is NULL for NULL, NaN and the infinities.

CREATE OR REPLACE FUNCTION penny_trimmed(typed text) RETURNS text IMMUTABLE PARALLEL SAFE
RETURN regexp_replace(typed COLLATE "C", $re$^[\s\u00a0]+|[\s\u00a0]+\Z$re$, '', 'g');

CREATE OR REPLACE FUNCTION penny_line_kind(quantity numeric, amount numeric) RETURNS text IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN amount < 0 OR amount = 0 AND quantity < 0 THEN 'negative' WHEN quantity > 0 THEN 'goods' ELSE 'charge' END;

-- Checks each item for the caller of that name, and gives its amount. The result is in the order of the lines, and has each
-- amount as its net.
CREATE OR REPLACE FUNCTION penny_priced_items(items billable_item[], decimals int, caller text) RETURNS priced_item[]
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    item billable_item;
    previous int;
    problem text := CASE
        WHEN caller = 'price_sale' AND cardinality(items) > 100000 THEN 'items must hold from 1 to 100,000 items'
        WHEN (cardinality(items) BETWEEN 1 AND 1000000) IS NOT TRUE THEN 'items must hold from 1 to 1,000,000 items'
        WHEN (decimals BETWEEN 0 AND 3) IS NOT TRUE THEN 'decimals must be from 0 to 3' END;
    amount numeric;
    priced priced_item[] := '{}';
BEGIN
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = problem;
    END IF;
    FOR item IN SELECT * FROM unnest(items) ORDER BY line LOOP
        -- The commonest code needs no cleaning, which takes longer than the arithmetic.
        IF item.category <> 'S' THEN
            item.category := upper(penny_trimmed(item.category) COLLATE "C");
        END IF;
        problem := CASE
            WHEN item.line IS NULL THEN 'must have a number'
            WHEN item.line = previous THEN 'is given twice'
            WHEN scale(item.quantity) IS NULL THEN 'must have a finite quantity'
            WHEN scale(item.price) IS NULL OR item.price < 0 THEN 'must have a finite price that is not negative'
            WHEN item.includes_tax IS NULL THEN 'must say in includes_tax whether its price includes tax'
            WHEN item.base_quantity <= 0 OR item.base_quantity >= 'Infinity' THEN 'must have a finite base_quantity above zero'
            WHEN item.adjustment <> trunc(item.adjustment, decimals) OR abs(item.adjustment) >= 'Infinity'
                THEN 'must have a finite adjustment of at most ' || decimals || ' decimals'
            WHEN caller <> 'price_invoice' THEN CASE WHEN caller = 'price_sale' AND num_nonnulls(item.category, item.rate) > 0
                THEN 'must have no category and no rate, since price_sale takes those from taxes' END
            WHEN item.rate >= 'Infinity' THEN 'must have a finite rate'
            WHEN item.category = 'S' THEN CASE
                WHEN item.rate >= 0.3 THEN NULL
                WHEN (item.rate > 0) IS NOT TRUE THEN 'must have a rate above zero in category S'
                -- A dump must restore a generated column that 0.7.0 filled, and pg_dump turns both of these off.
                WHEN current_setting('check_function_bodies')::boolean OR current_setting('row_security')::boolean
                    THEN 'must have its rate in per cent, such as 19, and not ' || item.rate END
            WHEN item.category IN ('L', 'M', 'B')
                THEN CASE WHEN (item.rate >= 0) IS NOT TRUE THEN 'must have a rate of 0 or more' END
            WHEN item.category IN ('Z', 'E', 'AE', 'K', 'G')
                THEN CASE WHEN (item.rate = 0) IS NOT TRUE THEN 'must have a rate of 0 in category ' || item.category END
            WHEN item.category = 'O' THEN CASE WHEN item.rate <> 0 THEN 'must have no rate in category O' END
            ELSE 'must have one of the categories S, Z, E, AE, K, G, O, L, M and B' END;
        IF problem IS NOT NULL THEN
            RAISE invalid_parameter_value USING MESSAGE = coalesce('line ' || item.line, 'each line') || ' ' || problem;
        END IF;
        amount := CASE WHEN item.base_quantity IS NULL THEN round(item.quantity * item.price, decimals)
                       ELSE round_div(item.quantity * item.price, item.base_quantity, decimals, 'half_up') END
                  + coalesce(trunc(item.adjustment, decimals), 0);
        priced := priced || ROW(item.line, item.category, CASE WHEN item.category <> 'O' THEN trim_scale(item.rate) END,
                                item.includes_tax, item.quantity, amount, amount, NULL)::priced_item;
        previous := item.line;
    END LOOP;
    RETURN priced;
END $$;

CREATE OR REPLACE FUNCTION penny_require_lines(lines int[]) RETURNS void LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
    IF (cardinality(lines) > 0 AND num_nulls(VARIADIC lines) = 0) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'lines must not be empty or NULL, or hold a NULL';
    END IF;
END $$;

---- A discount on the whole order ----

-- Shares it among these lines, or among all that are above zero if that is NULL.
CREATE OR REPLACE FUNCTION penny_spread_discount(items billable_item[], discount numeric, decimals int, lines int[])
RETURNS billable_item[] LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    priced priced_item[] := penny_priced_items(items, decimals, 'spread_discount');
    weights numeric[];
    problem text;
    shares numeric[];
BEGIN
    -- Here and below, a full join cannot be a nested loop, which would be quadratic.
    SELECT array_agg(weight ORDER BY line), CASE
               WHEN (discount >= 0 AND discount < 'Infinity' AND discount = trunc(discount, decimals)) IS NOT TRUE
                   THEN 'the amount of a discount must be 0 or more, with at most ' || decimals || ' decimals'
               WHEN min(fault) IS NOT NULL THEN min(fault)
               WHEN count(DISTINCT includes_tax) FILTER (WHERE weight > 0) > 1
                   THEN 'the lines of a discount must not mix prices with and without tax'
               WHEN discount > sum(weight)
                   THEN 'the amount of a discount is ' || discount || ', but its lines come to ' || sum(weight) END
    INTO weights, problem
    FROM unnest(priced) AS item
         FULL JOIN (SELECT line, count(*) AS times FROM unnest(lines) AS line GROUP BY line) AS asked USING (line),
         LATERAL (SELECT CASE WHEN amount > 0 AND (lines IS NULL OR times > 0) THEN amount ELSE 0 END,
                         'line ' || line || CASE WHEN times > 1 THEN ' is given twice'
                                                 WHEN amount IS NULL THEN ' is not among the items'
                                                 WHEN amount < 0 AND times > 0 THEN ' is negative, and can take no discount' END
                 ) AS weighed (weight, fault);
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = problem;
    ELSIF discount = 0 THEN
        RETURN items;
    END IF;
    shares := allocate(discount, weights, decimals);
    RETURN ARRAY(
        SELECT billable_item(line, quantity, price, category, rate, includes_tax, base_quantity,
                             CASE WHEN shares[place] = 0 THEN adjustment ELSE coalesce(adjustment, 0) - shares[place] END)
        FROM (SELECT *, row_number() OVER (ORDER BY line) AS place FROM unnest(items) WITH ORDINALITY) AS item ORDER BY ordinality);
END $$;

CREATE OR REPLACE FUNCTION spread_discount(items billable_item[], amount numeric, decimals int) RETURNS billable_item[]
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN penny_spread_discount(items, amount, decimals, NULL);
END $$;

CREATE OR REPLACE FUNCTION spread_discount(items billable_item[], amount numeric, decimals int, lines int[]) RETURNS billable_item[]
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    PERFORM penny_require_lines(lines);
    RETURN penny_spread_discount(items, amount, decimals, lines);
END $$;

---- The invoice whose tax belongs to a rate, as in EN 16931 ----

-- The tax on a net amount, with ties away from zero. The views of 0.7.0's invoices.sql call it too.
CREATE OR REPLACE FUNCTION penny_tax(net numeric, rate numeric, decimals int) RETURNS numeric IMMUTABLE PARALLEL SAFE
RETURN round(net * coalesce(rate, 0) * 0.01, decimals);

-- The invoice of either kind, with what is due of its total.
CREATE OR REPLACE FUNCTION penny_invoice(
    items priced_item[], taxes priced_tax[], decimals int, net numeric, tax numeric, total numeric, prepaid numeric, step numeric
) RETURNS priced_document LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    paid numeric := trunc(coalesce(prepaid, 0), decimals);
    due numeric := total - paid;
BEGIN
    IF prepaid <> paid OR scale(paid) IS NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = 'prepaid must be finite, and fit the decimals';
    ELSIF step <> trunc(step, decimals) OR step <= 0 OR step >= 'Infinity' THEN
        RAISE invalid_parameter_value USING MESSAGE = 'step must be above zero, and fit the decimals';
    ELSIF step IS NOT NULL THEN
        step := trunc(step, decimals);
        -- A tie goes the way that it would with nothing prepaid, so that paying what is due leaves nothing due.
        due := round_step(due, step, CASE WHEN due * total > 0 THEN 'half_away_from_zero' ELSE 'half_toward_zero' END);
    END IF;
    RETURN ROW(0, NULL, decimals, step, net, tax, paid, due - (net + tax - paid), due, items, taxes,
               trunc(0, decimals), NULL, NULL, NULL)::priced_document;
END $$;

CREATE OR REPLACE FUNCTION price_invoice(
    items billable_item[], decimals int,
    prepaid numeric DEFAULT NULL, step numeric DEFAULT NULL, booked_total numeric DEFAULT NULL
) RETURNS priced_document
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    priced priced_item[] := penny_priced_items(items, decimals, 'price_invoice');
    taxes priced_tax[] := '{}';
    one_rate record;
    place int;
    nets numeric[];
    taxable numeric;
    rate_tax numeric;
    net numeric := 0;
    tax numeric := 0;
    -- What the customer is told: the amounts, and the tax on those that do not include it.
    total numeric := 0;
BEGIN
    FOR one_rate IN
        SELECT category, coalesce(rate, 0) AS rate, sum(amount) AS amount,
               coalesce(sum(amount) FILTER (WHERE NOT includes_tax), 0) AS without_tax,
               array_agg(ordinality ORDER BY ordinality) FILTER (WHERE includes_tax) AS with_tax
        FROM unnest(priced) WITH ORDINALITY AS item
        GROUP BY item.category, item.rate ORDER BY item.category, item.rate
    LOOP
        taxable := one_rate.without_tax;
        total := total + one_rate.amount + penny_tax(taxable, one_rate.rate, decimals);
        -- Tax is taken out of the sum of the amounts that include it, and their nets add up to what is left.
        IF one_rate.with_tax IS NOT NULL THEN
            nets := '{}';
            FOREACH place IN ARRAY one_rate.with_tax LOOP
                nets := nets || priced[place].amount * 100;
            END LOOP;
            nets := round_div_array_to_total(nets, array_fill(100 + one_rate.rate, ARRAY[cardinality(nets)]), decimals, 'half_up');
            FOR n IN 1..cardinality(nets) LOOP
                priced[one_rate.with_tax[n]].net := nets[n];
                taxable := taxable + nets[n];
            END LOOP;
        END IF;
        rate_tax := penny_tax(taxable, one_rate.rate, decimals);
        taxes := taxes || ROW(one_rate.category, one_rate.rate, taxable, rate_tax)::priced_tax;
        net := net + taxable;
        tax := tax + rate_tax;
    END LOOP;

    IF booked_total IS NOT NULL THEN
        IF booked_total <> trunc(booked_total, decimals) OR scale(booked_total) IS NULL THEN
            RAISE invalid_parameter_value USING MESSAGE = 'booked_total must be finite, and fit the decimals';
        ELSIF abs(booked_total - total) > 3 * cardinality(items) * ('1e-' || decimals)::numeric THEN
            RAISE invalid_parameter_value USING MESSAGE = 'booked_total is ' || booked_total || ', but the items come to ' || total,
                HINT = 'That is too far apart to be rounding. Check whether the items have changed since the total was booked.';
        END IF;
        total := trunc(booked_total, decimals);
    END IF;
    RETURN penny_invoice(priced, taxes, decimals, net, tax, total, prepaid, step);
END $$;

---- The invoice whose tax belongs to a line, as with sales tax and GST ----

-- Checks and cleans each tax, and sets those that name a line apart from those that do not. Each array is in order.
CREATE OR REPLACE FUNCTION penny_checked_taxes(
    taxes line_tax[], decimals int, OUT on_one_line line_tax[], OUT on_every_line line_tax[]
) LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    tax record;
    previous line_tax;
    problem text;
BEGIN
    IF (cardinality(taxes) <= 1600000) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'taxes must hold at most 16 taxes for each line, and must not be NULL',
            HINT = 'For a sale with no tax, pass an empty array.';
    END IF;
    on_every_line := '{}';
    FOR tax IN
        SELECT * FROM (SELECT penny_trimmed(name) COLLATE "default" AS name, percent, line, amount
                       FROM unnest(taxes) OFFSET 0) AS cleaned
        ORDER BY lower(name COLLATE "C"), line NULLS FIRST
    LOOP
        problem := CASE
            WHEN (tax.name <> '') IS NOT TRUE THEN 'must have a name'
            WHEN tax.name = previous.name AND (previous.line IS NULL OR previous.line = tax.line) THEN 'is given twice'
            WHEN tax.name <> previous.name AND lower(tax.name COLLATE "C") = lower(previous.name COLLATE "C")
                THEN 'is also spelt "' || previous.name || '"'
            WHEN tax.percent < 0 OR tax.percent >= 'Infinity' THEN 'must have a finite percent that is not negative'
            WHEN tax.amount IS NULL THEN CASE WHEN tax.percent IS NULL THEN 'must have a percent or an amount' END
            WHEN tax.line IS NULL THEN 'has an amount, and so must name its line'
            WHEN tax.amount <> trunc(tax.amount, decimals) OR scale(tax.amount) IS NULL
                THEN 'must have a finite amount of at most ' || decimals || ' decimals' END;
        IF problem IS NOT NULL THEN
            RAISE invalid_parameter_value USING MESSAGE = concat_ws(
                ' ', coalesce('tax "' || nullif(tax.name, '') || '"', 'each tax'), 'on line ' || tax.line, problem);
        END IF;
        previous := line_tax(tax.name, trim_scale(tax.percent), tax.line, trunc(tax.amount, decimals));
        IF tax.line IS NOT NULL THEN
            on_one_line := on_one_line || previous;
        ELSIF cardinality(on_every_line) = 16 THEN
            RAISE invalid_parameter_value USING MESSAGE = 'each line has more than 16 taxes';
        ELSE
            on_every_line := on_every_line || previous;
        END IF;
    END LOOP;
    IF on_one_line IS NOT NULL THEN
        on_one_line := ARRAY(SELECT own FROM unnest(on_one_line) AS own ORDER BY line);
    END IF;
END $$;

-- The taxes of a line that has some of its own, in the order of their names.
CREATE OR REPLACE FUNCTION penny_taxes_of_line(item priced_item, taxes line_tax[]) RETURNS line_tax[]
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    sorted line_tax[];
    problem text;
BEGIN
    SELECT array_agg(tax ORDER BY lower(name COLLATE "C")), CASE
        WHEN count(*) > 16 THEN 'has more than 16 taxes'
        WHEN item.includes_tax AND count(amount) BETWEEN 1 AND count(*) - 1
            THEN 'includes tax, so all of its taxes must have an amount, or none'
        ELSE 'has an amount of the other sign for the tax "' || min(name) FILTER (
            WHERE amount <> 0 AND (amount < 0) <> (penny_line_kind(item.quantity, item.amount) = 'negative')) || '"' END
    INTO sorted, problem FROM unnest(taxes) AS tax;
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = 'line ' || item.line || ' ' || problem;
    END IF;
    RETURN sorted;
END $$;

-- Each tax of each line with its amount, in the order of the lines and the names.
CREATE OR REPLACE FUNCTION penny_line_taxes(
    items priced_item[], on_one_line line_tax[], on_every_line line_tax[], decimals int, is_per_line boolean, mode text
) RETURNS line_tax[] LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    item priced_item;
    next int := 1;
    owed line_tax[];
    tax line_tax;
    divisor numeric;
    taxes line_tax[] := '{}';
    dividends numeric[];
    divisors numeric[];
    places int[];
    amounts numeric[];
BEGIN
    FOREACH item IN ARRAY items LOOP
        EXIT WHEN on_one_line[next].line < item.line;
        owed := on_every_line;
        IF on_one_line[next].line = item.line THEN
            WHILE on_one_line[next].line = item.line LOOP
                owed := owed || on_one_line[next];
                next := next + 1;
            END LOOP;
            owed := penny_taxes_of_line(item, owed);
        END IF;
        divisor := 100;
        IF item.includes_tax THEN
            FOREACH tax IN ARRAY owed LOOP
                divisor := divisor + tax.percent;
            END LOOP;
        END IF;
        FOREACH tax IN ARRAY owed LOOP
            IF is_per_line THEN
                taxes := taxes || line_tax(tax.name, tax.percent, item.line,
                                           coalesce(tax.amount, round_div(item.amount * tax.percent, divisor, decimals, mode)));
            ELSE
                taxes := taxes || line_tax(tax.name, tax.percent, item.line, tax.amount);
                dividends := dividends || item.amount * tax.percent;
                divisors := divisors || divisor;
            END IF;
        END LOOP;
    END LOOP;
    IF next <= cardinality(on_one_line) THEN
        RAISE invalid_parameter_value
            USING MESSAGE = 'line ' || on_one_line[next].line
            || ' has the tax "' || on_one_line[next].name || '", but is not among the items';
    ELSIF dividends IS NULL THEN
        RETURN taxes;
    END IF;

    -- The query of a loop gets flat copies of arrays, in which a subscript takes linear time. So it unnests them.
    FOR places, amounts IN
        SELECT array_agg(place), round_div_array_to_total(array_agg(dividend), array_agg(owing.divisor), decimals, mode)
        FROM (SELECT name COLLATE "C", percent, place, dividend, each.divisor
              FROM unnest(taxes, dividends, divisors) WITH ORDINALITY
                   AS each (name, percent, line, amount, dividend, divisor, place)
              WHERE amount IS NULL ORDER BY 1, 2, 3) AS owing
        GROUP BY name, percent
    LOOP
        FOR n IN 1..cardinality(places) LOOP
            taxes[places[n]].amount := amounts[n];
        END LOOP;
    END LOOP;
    RETURN taxes;
END $$;

-- Gives the items of an invoice or a note their taxes and their nets. Both arrays are in the order of the lines.
CREATE OR REPLACE FUNCTION penny_taxed_items(items priced_item[], taxes line_tax[]) RETURNS priced_item[]
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    item priced_item;
    own priced_tax[];
    first int := 1;
    past int := 1;
    taxed priced_item[] := '{}';
BEGIN
    FOREACH item IN ARRAY items LOOP
        WHILE taxes[past].line = item.line LOOP
            IF item.includes_tax THEN
                item.net := item.net - taxes[past].amount;
            END IF;
            past := past + 1;
        END LOOP;
        own := '{}';
        FOR n IN first..past - 1 LOOP
            own := own || ROW(taxes[n].name, taxes[n].percent, item.net, taxes[n].amount)::priced_tax;
        END LOOP;
        item.line_taxes := own;
        taxed := taxed || item;
        first := past;
    END LOOP;
    RETURN taxed;
END $$;

CREATE OR REPLACE FUNCTION penny_summed_line_taxes(items priced_item[]) RETURNS priced_tax[]
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
    RETURN ARRAY(
        SELECT ROW(category, rate, sum(taxable), sum(tax))::priced_tax
        FROM (SELECT (own).* FROM (SELECT unnest(line_taxes) AS own FROM unnest(items)) AS taxes) AS fields
        GROUP BY category, rate ORDER BY lower(category COLLATE "C"), rate);
END $$;

CREATE OR REPLACE FUNCTION penny_net_and_tax(
    items priced_item[], taxes priced_tax[], decimals int, OUT net numeric, OUT tax numeric
) LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    item priced_item;
    breakdown priced_tax;
BEGIN
    net := trunc(0, decimals);
    tax := net;
    FOREACH item IN ARRAY items LOOP
        net := net + item.net;
    END LOOP;
    FOREACH breakdown IN ARRAY taxes LOOP
        tax := tax + breakdown.tax;
    END LOOP;
END $$;

CREATE OR REPLACE FUNCTION price_sale(
    items billable_item[], taxes line_tax[], decimals int, per text, mode text,
    prepaid numeric DEFAULT NULL, step numeric DEFAULT NULL
) RETURNS priced_document
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    priced priced_item[] := penny_priced_items(items, decimals, 'price_sale');
    checked record := penny_checked_taxes(taxes, decimals);
    level text := lower(penny_trimmed(per) COLLATE "C");
    breakdown priced_tax[];
    sums record;
BEGIN
    IF (level IN ('line', 'invoice')) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'per must be line or invoice';
    -- This also refuses an unknown mode where no tax needs rounding.
    ELSIF round_div(1, 1, decimals, mode) IS NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = 'mode must not be NULL';
    END IF;
    priced := penny_taxed_items(
        priced, penny_line_taxes(priced, checked.on_one_line, checked.on_every_line, decimals, level = 'line', mode));
    breakdown := penny_summed_line_taxes(priced);
    sums := penny_net_and_tax(priced, breakdown, decimals);
    RETURN penny_invoice(priced, breakdown, decimals, sums.net, sums.tax, sums.net + sums.tax, prepaid, step);
END $$;

---- Checking stored documents ----

-- Whether this is a document of price_sale, or one that credits it.
CREATE OR REPLACE FUNCTION penny_has_line_taxes(document priced_document) RETURNS boolean IMMUTABLE PARALLEL SAFE
RETURN (document).items[1].line_taxes IS NOT NULL;

-- What is wrong with one item, or NULL.
CREATE OR REPLACE FUNCTION penny_item_fault(item priced_item, decimals int, has_line_taxes boolean) RETURNS text
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    own priced_tax;
    included numeric := 0;
BEGIN
    IF num_nulls(item.line, item.includes_tax, scale(item.quantity), scale(item.amount), scale(item.net)) > 0
       OR has_line_taxes <> (item.line_taxes IS NOT NULL) OR has_line_taxes <> (item.category IS NULL)
       OR (scale(item.rate) IS NULL) <> coalesce(item.category = 'O', TRUE) THEN
        RETURN 'has a field that is missing or not finite';
    END IF;
    FOREACH own IN ARRAY coalesce(item.line_taxes, '{}') LOOP
        IF (own.category IS NOT NULL AND own.taxable = item.net AND min_scale(own.tax) <= decimals) IS NOT TRUE THEN
            RETURN 'has a tax that is incomplete';
        END IF;
        included := included + own.tax * item.includes_tax::int;
    END LOOP;
    RETURN CASE WHEN greatest(min_scale(item.amount), min_scale(item.net)) > decimals THEN 'is finer than the decimals'
                WHEN (has_line_taxes OR NOT item.includes_tax) AND item.amount <> item.net + included THEN 'does not add up' END;
END $$;

-- What is wrong with one document by itself, or NULL.
CREATE OR REPLACE FUNCTION penny_document_fault(document priced_document, has_line_taxes boolean) RETURNS text
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    missing text := ('{turn, decimals, net, tax, prepaid, rounding, due, items, taxes}'::text[])[array_position(ARRAY[
        document.turn, document.decimals, scale(document.net), scale(document.tax), scale(document.prepaid),
        scale(document.rounding), scale(document.due), cardinality(document.items), cardinality(document.taxes)], NULL)];
    item priced_item;
    previous int;
    fault text;
    sums record;
BEGIN
    IF missing IS NOT NULL THEN
        RETURN 'has a NULL or a value that is not finite in ' || missing;
    ELSIF document.decimals NOT BETWEEN 0 AND 3 OR document.step <= 0 OR document.step >= 'Infinity'
          OR greatest(min_scale(document.step), min_scale(document.prepaid), min_scale(document.due)) > document.decimals THEN
        RETURN 'has decimals or a step that do not fit its figures';
    END IF;
    FOREACH item IN ARRAY document.items LOOP
        fault := CASE WHEN item.line <= previous THEN 'is out of order'
                      ELSE penny_item_fault(item, document.decimals, has_line_taxes) END;
        IF fault IS NOT NULL THEN
            RETURN 'has an item' || coalesce(' for line ' || item.line, '') || ' that ' || fault;
        END IF;
        previous := item.line;
    END LOOP;
    sums := penny_net_and_tax(document.items, document.taxes, document.decimals);
    IF (document.net, document.tax, document.due)
       IS DISTINCT FROM (sums.net, sums.tax, sums.net + sums.tax - document.prepaid + document.rounding)
       OR (CASE WHEN has_line_taxes THEN document.taxes <> penny_summed_line_taxes(document.items) ELSE EXISTS (
               SELECT FROM (SELECT category, rate, taxable FROM unnest(document.taxes)
                            UNION ALL
                            SELECT category, coalesce(rate, 0), -net FROM unnest(document.items)) AS nets
               GROUP BY category, rate HAVING sum(taxable) <> 0 OR count(taxable) < count(*)) END) THEN
        RETURN 'has figures that do not add up';
    END IF;
    RETURN NULL;
END $$;

-- Checks that these are all of one sale's documents, and gives its invoice.
CREATE OR REPLACE FUNCTION penny_invoice_of(documents priced_document[]) RETURNS priced_document
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    document priced_document;
    invoice priced_document;
    has_line_taxes boolean;
    expected int := 0;
    -- What each credit note gave back, until it is reversed.
    standing numeric[] := '{}';
    problem text;
BEGIN
    IF (cardinality(documents) > 0) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'documents must hold the invoice of a sale, and must not be NULL';
    END IF;
    FOR document IN SELECT * FROM unnest(documents) ORDER BY turn NULLS FIRST LOOP
        IF expected = 0 THEN
            invoice := document;
            has_line_taxes := penny_has_line_taxes(invoice);
        END IF;
        problem := CASE
            WHEN document.turn IS NULL THEN 'documents must not hold a NULL'
            WHEN document.turn < expected THEN 'documents has turn ' || document.turn || ' twice'
            WHEN document.turn > expected THEN 'documents lacks turn ' || expected
            ELSE 'turn ' || expected || ' of documents ' || coalesce(penny_document_fault(document, has_line_taxes), CASE
                WHEN expected = 0
                    THEN CASE WHEN cardinality(invoice.items) = 0 OR invoice.reverses IS NOT NULL THEN 'is no invoice' END
                WHEN (document.decimals, document.step) IS DISTINCT FROM (invoice.decimals, invoice.step)
                    THEN 'has other decimals or another step than the invoice'
                WHEN document.currency_code <> invoice.currency_code THEN 'has another currency than the invoice'
                WHEN document.prepaid <> 0 OR document.prepaid_back NOT BETWEEN SYMMETRIC 0 AND document.due
                     OR document.reverses IS NULL AND document.due > 0 THEN 'is no credit note'
                WHEN document.reverses IS NOT NULL AND document.due IS DISTINCT FROM standing[document.reverses]
                    THEN 'does not reverse turn ' || document.reverses END) END;
        EXIT WHEN problem IS NOT NULL;
        IF expected > 0 THEN
            standing[coalesce(document.reverses, expected)] := CASE WHEN document.reverses IS NULL THEN -document.due END;
        END IF;
        expected := expected + 1;
    END LOOP;

    -- Each line, each tax of a line and each rate must be on the invoice, and have between nothing and all of it left.
    IF problem IS NULL AND expected > 1 THEN
        SELECT CASE WHEN min(turn) > 0 THEN 'documents credit something that the invoice lacks'
                    ELSE 'documents credit more than was charged' END
               || coalesce(', on line ' || line, ', at rate ' || rate)
        INTO problem
        FROM (SELECT turn, line, category, rate, includes_tax, amount FROM unnest(documents) AS each, unnest(each.items) AS item
              UNION ALL
              SELECT turn, line, own.category, own.rate, NULL, own.tax
              FROM unnest(documents) AS each, unnest(each.items) AS item, unnest(line_taxes) AS own WHERE has_line_taxes
              UNION ALL
              SELECT turn, NULL, category, rate, NULL, 0
              FROM unnest(documents) AS each, unnest(each.taxes) WHERE NOT has_line_taxes) AS parts
        GROUP BY line, category, rate, includes_tax
        HAVING (sum(amount) BETWEEN SYMMETRIC 0 AND sum(amount) FILTER (WHERE turn = 0)) IS NOT TRUE ORDER BY line LIMIT 1;
    END IF;
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = problem,
            HINT = 'Pass every document of one sale as it was issued, and no other.';
    END IF;
    RETURN invoice;
END $$;

---- What is left of a sale ----

-- What is left is the sum of the documents. A note works out the exact fraction of each line that will stay, and gives back
-- the rest, rounded. So errors do not add up from note to note, and the last note takes up every earlier rounding.
-- While a note is worked out, "units" and "amounts" hold what goes back of each line of "sale", with the sign that it was
-- sold with. A line that the note leaves alone has NULL units.

-- A charge is one unit. A unit stands for an equal share of its line. Once money alone has gone back on that line, it stands
-- for an equal share of what the last refund or reversal left, which is called the basis.
CREATE OR REPLACE FUNCTION penny_open_lines(documents priced_document[], decimals int) RETURNS penny_open_line[]
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    unit numeric := ('1e-' || decimals)::numeric;
BEGIN
    RETURN ARRAY(
        WITH entries AS (
            SELECT turn, line, category, rate, includes_tax, amount, item.net, kind,
                   CASE kind WHEN 'charge' THEN 1 ELSE quantity END AS units, turn > 0 AND quantity = 0 AS is_refund,
                   amount + CASE WHEN includes_tax OR line_taxes IS NULL THEN 0
                                 ELSE (SELECT coalesce(sum(own.tax), 0) FROM unnest(line_taxes) AS own) END AS worth,
                   turn <= max(turn) FILTER (WHERE turn = 0 OR quantity = 0 OR reverses IS NOT NULL)
                                     OVER (PARTITION BY line) AS is_basis
            FROM unnest(documents) AS document, unnest(document.items) AS item,
                 LATERAL (SELECT CASE WHEN turn = 0 THEN penny_line_kind(quantity, amount) END) AS sold (kind)
            OFFSET 0
        ), summed AS (
            SELECT line, category, rate, includes_tax, min(kind) AS kind, sum(worth) FILTER (WHERE is_refund) AS refunded,
                   sum(units) FILTER (WHERE turn = 0) AS units_sold, sum(units) FILTER (WHERE is_basis) AS units_basis,
                   sum(amount) FILTER (WHERE turn = 0) AS amount_sold, sum(amount) FILTER (WHERE is_basis) AS amount_basis,
                   sum(worth) FILTER (WHERE turn = 0) AS worth_sold, sum(worth) FILTER (WHERE is_basis) AS worth_basis,
                   sum(units) AS units_left, sum(amount) AS amount_left, sum(net) AS net_left, sum(worth) AS worth_left
            FROM entries GROUP BY line, category, rate, includes_tax
        )
        SELECT ROW(line, category, rate, includes_tax, kind, amount_sold, worth_sold, units_left, amount_left, net_left, worth_left,
                   CASE WHEN follows_units THEN 1 ELSE worth_basis END,
                   CASE WHEN follows_units THEN units_sold ELSE worth_sold * units_basis END)::penny_open_line
        FROM summed, LATERAL (
            SELECT refunded IS NULL OR worth_sold = 0
                   OR refunded = 0 AND abs(amount_basis * units_sold - amount_sold * units_basis) < unit * units_sold
        ) AS basis (follows_units)
        ORDER BY line);
END $$;

CREATE OR REPLACE FUNCTION penny_money_left(documents priced_document[]) RETURNS numeric
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    money numeric := (SELECT sum(due + prepaid) FROM unnest(documents));
BEGIN
    IF money < 0 THEN
        RAISE invalid_parameter_value USING MESSAGE = 'documents add up to ' || money || ', so a credit note would charge',
            HINT = 'To take back an invoice of less than zero, issue another invoice.';
    END IF;
    RETURN money;
END $$;

-- Refuses a note for a part of a sale that has something negative which no goods bear.
CREATE OR REPLACE FUNCTION penny_require_divisible(invoice priced_document) RETURNS void
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    cause text := CASE WHEN penny_has_line_taxes(invoice)
        THEN (SELECT 'line ' || min(line) || ' is negative' FROM unnest(invoice.items)
              WHERE penny_line_kind(quantity, amount) = 'negative')
        ELSE (SELECT min('category ' || category || ' at rate ' || rate) || ' adds up to less than zero'
              FROM unnest(invoice.taxes) WHERE taxable < 0) END;
BEGIN
    IF cause IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = 'the invoice in documents can be credited only in full, since ' || cause,
            HINT = 'Take a coupon off the lines that it reduces, with spread_discount.';
    END IF;
END $$;

-- Checks the lines that a caller names, and gives the units for each line of the sale. With no quantities those are 0.
CREATE OR REPLACE FUNCTION penny_units_named(invoice priced_document, sale penny_open_line[], lines int[], quantities numeric[])
RETURNS numeric[] LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    named numeric[];
    problem text;
    names_a_negative boolean;
BEGIN
    SELECT array_agg(CASE WHEN times > 0 THEN coalesce(units, 0) END ORDER BY line), bool_or(times > 0 AND kind = 'negative'),
           (array_agg('line ' || line || ' ' || fault ORDER BY line) FILTER (WHERE fault IS NOT NULL))[1]
    INTO named, names_a_negative, problem
    FROM unnest(sale) AS sold
         FULL JOIN (SELECT line, min(units) AS units, count(*) AS times
                    FROM unnest(lines, quantities) AS given (line, units) GROUP BY line) AS asked USING (line),
         LATERAL (SELECT CASE
             WHEN times IS NULL THEN NULL
             WHEN times > 1 THEN 'is given twice'
             WHEN kind IS NULL THEN 'is not on the invoice'
             WHEN kind = 'negative' THEN 'is negative, and so goes back only with the goods of its category and rate'
             WHEN quantities IS NOT NULL AND (units > 0 AND units < 'Infinity') IS NOT TRUE
                 THEN 'must have a finite quantity above zero'
             WHEN units > units_left THEN 'has ' || units_left || ' left to return, and not ' || units END) AS checked (fault);
    IF names_a_negative AND penny_has_line_taxes(invoice) THEN
        PERFORM penny_require_divisible(invoice);
    ELSIF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = problem;
    END IF;
    RETURN named;
END $$;

-- One term of a running total, over a divisor. Rounding the running totals keeps any run of terms within one unit of exact.
CREATE OR REPLACE FUNCTION penny_running_part(so_far numeric, term numeric, divisor numeric, decimals int, mode text)
RETURNS numeric LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
    RETURN round_div(so_far, divisor, decimals, mode) - round_div(so_far - term, divisor, decimals, mode);
END $$;

-- What the amounts that go back are worth with their tax, and the money that they give back if they are not the last.
-- "added_tax" is what goes back of the taxes that price_sale added, if "amounts" leave those out.
CREATE OR REPLACE FUNCTION penny_worth_and_money(
    invoice priced_document, money_left numeric, sale penny_open_line[], amounts numeric[], added_tax numeric,
    OUT worth numeric, OUT money numeric
) LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    step numeric := coalesce(invoice.step, ('1e-' || invoice.decimals)::numeric);
    totals numeric[] := ARRAY(
        SELECT sum(with_tax) FROM (
            SELECT state, sum(amount) + penny_tax(sum(amount * (NOT includes_tax)::int), rate, invoice.decimals) AS with_tax
            FROM unnest(sale) WITH ORDINALITY AS sold,
                 unnest(ARRAY[worth_sold, worth_left, worth_left - amounts[sold.ordinality]])
                     WITH ORDINALITY AS states (amount, state)
            GROUP BY state, category, rate) AS rates
        GROUP BY state ORDER BY state);
    sold numeric := totals[1];
    kept numeric := totals[3] - added_tax;
BEGIN
    worth := totals[2] - kept;
    -- What stays keeps its share of the difference that a booked total made.
    kept := kept + step * coalesce(div((invoice.due + invoice.prepaid - sold) * kept, step * nullif(sold, 0)), 0);
    money := greatest(least(round_step(money_left - kept, step, 'half_up'), round_step(money_left, step, 'floor')), 0 * step);
END $$;

---- What goes back of a price_invoice ----

-- Adds the negative lines to what goes back. A rate's goods bear them up to their own value, and its charges bear what is over.
CREATE OR REPLACE FUNCTION penny_with_allowances(
    sale penny_open_line[], INOUT units numeric[], INOUT amounts numeric[], decimals int
) LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    unit numeric := ('1e-' || decimals)::numeric;
    allowance record;
BEGIN
    IF NOT EXISTS (SELECT FROM unnest(sale) WHERE kind = 'negative' AND category IS NOT NULL) THEN
        RETURN;
    END IF;
    FOR allowance IN
        WITH weighed AS (
            -- The weight puts prices with and without tax on one footing.
            SELECT sold.*, unnest AS amount_back, ordinality::int AS place, weight,
                   coalesce(sum(amount_sold * weight) FILTER (WHERE kind = 'goods') OVER rates, 0) AS goods,
                   coalesce(sum(amount_sold * weight) FILTER (WHERE kind = 'charge') OVER rates, 0) AS charges,
                   coalesce(sum(-amount_sold * weight) FILTER (WHERE kind = 'negative') OVER rates, 0) AS allowances
            FROM unnest(sale, amounts) WITH ORDINALITY AS sold,
                 LATERAL (SELECT CASE WHEN includes_tax THEN 100 ELSE 100 + coalesce(rate, 0) END) AS gross (weight)
            WINDOW rates AS (PARTITION BY category, rate)
        ), borne AS (
            -- What the rate's lines bore when they were sold, bear now, and will bear, each times goods times charges.
            SELECT *, sum(amount_sold * bears) OVER rates AS at_first, sum(amount_left * bears) OVER rates AS before,
                   sum((amount_left - amount_back) * bears) OVER rates AS after
            FROM weighed, LATERAL (SELECT weight * CASE kind
                WHEN 'goods' THEN least(allowances, goods) * coalesce(nullif(charges, 0), 1)
                WHEN 'charge' THEN least(greatest(allowances - goods, 0), charges) * coalesce(nullif(goods, 0), 1)
                ELSE 0 END) AS bearing (bears)
            WINDOW rates AS (PARTITION BY category, rate)
        ), shares AS MATERIALIZED (
            SELECT place, category, rate, includes_tax, CASE WHEN after = 0 THEN units_left END AS all_units,
                   -amount_left AS most,
                   round_div(amount_sold * after, at_first, 20, 'toward_zero') - amount_left AS exact,
                   round_div(amount_left * (after - before), before, 20, 'toward_zero') AS in_proportion
            FROM borne WHERE kind = 'negative' AND after < before
        )
        -- An earlier difference is made good by at most a unit in each note. The odd units go to the largest remainders.
        SELECT place, all_units, low + CASE
                   WHEN share > low
                        AND row_number() OVER claims * unit <= round(sum(wanted) OVER claims, decimals) - sum(low) OVER claims
                   THEN unit ELSE 0 END AS back
        FROM shares, least(greatest(exact, in_proportion - unit), in_proportion + unit, most) AS wanted,
             greatest(wanted, 0) AS share, trunc(share, decimals) AS low
        WINDOW claims AS (PARTITION BY category, rate, includes_tax ORDER BY share - low DESC, place
                          ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)
    LOOP
        units[allowance.place] := coalesce(allowance.all_units, 0);
        amounts[allowance.place] := -allowance.back;
    END LOOP;
END $$;

-- The items of a note. Each gives back the same share of its net as of its amount. A rate's sum of those is rounded in
-- the direction that brings the net that stays nearer to that of the amounts that stay, so small notes cannot drift.
CREATE OR REPLACE FUNCTION penny_rated_items_back(sale penny_open_line[], units numeric[], amounts numeric[], decimals int)
RETURNS priced_item[] LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
    RETURN ARRAY(
        WITH shares AS MATERIALIZED (
            SELECT sold.*, units[ordinality] AS units_back, amount_back,
                   CASE WHEN amount_back = 0 OR NOT includes_tax THEN amount_back
                        ELSE round_div(net_left * amount_back, amount_left, 20, 'toward_zero') END AS share
            FROM unnest(sale) WITH ORDINALITY AS sold, LATERAL (SELECT amounts[ordinality]) AS going (amount_back)
        ), summed AS (
            SELECT *, sum(share) OVER (rates ORDER BY line) AS so_far, sum(net_left - share) OVER rates AS net_staying,
                   sum(amount_left - amount_back) OVER rates AS amount_staying
            FROM shares WINDOW rates AS (PARTITION BY category, rate, includes_tax)
        )
        SELECT ROW(line, category, rate, includes_tax, -units_back, -amount_back, -CASE
                   WHEN share = trunc(share, decimals) THEN trunc(share, decimals)
                   WHEN net_staying > round_div(amount_staying * 100, 100 + coalesce(rate, 0), decimals, 'half_up')
                       THEN penny_running_part(so_far, share, 1, decimals, 'ceiling')
                   ELSE penny_running_part(so_far, share, 1, decimals, 'floor') END, NULL)::priced_item
        FROM summed WHERE units_back IS NOT NULL ORDER BY line);
END $$;

-- The taxes of a note. Each is the tax that is left, less the tax on the net that will be left.
CREATE OR REPLACE FUNCTION penny_rate_taxes_back(documents priced_document[], items priced_item[], decimals int)
RETURNS priced_tax[] LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
    RETURN ARRAY(
        WITH rest AS (
            SELECT category, rate, sum(taxable) AS taxable_left, sum(breakdown.tax) AS tax_left
            FROM unnest(documents) AS document, unnest(document.taxes) AS breakdown GROUP BY category, rate
        ), credited AS (
            SELECT category, coalesce(rate, 0) AS rate, sum(net) AS net FROM unnest(items) GROUP BY 1, 2
        )
        -- After a reversal, too little tax may be left. Even so, a note that is not a rate's last charges none.
        SELECT ROW(category, rate, taxable, CASE WHEN tax > 0 AND taxable <= 0 AND stays > 0 THEN 0 * tax ELSE tax END)::priced_tax
        FROM rest FULL JOIN credited USING (category, rate),
             LATERAL (SELECT coalesce(net, 0 * taxable_left), taxable_left + coalesce(net, 0)) AS nets (taxable, stays),
             LATERAL (SELECT penny_tax(stays, rate, decimals) - tax_left) AS taxed (tax)
        WHERE net IS NOT NULL OR stays = 0 AND tax_left <> 0 ORDER BY category, rate);
END $$;

---- What goes back of a price_sale ----

-- The taxes of a note, as negative amounts in the order of the lines and the names, and how much of them was added to the
-- amounts. "staying" has the fraction of each line that will stay, or NULL where the note leaves it alone. That needs no
-- per cent and no mode, only what was charged. A refund also says what fraction of those lines it takes.
CREATE OR REPLACE FUNCTION penny_line_taxes_back(
    documents priced_document[], sale penny_open_line[], staying numeric[], taken numeric, decimals int,
    OUT taxes line_tax[], OUT added_tax numeric
) LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    unit numeric := ('1e-' || decimals)::numeric;
BEGIN
    WITH charged AS (
        SELECT line, own.category AS name, own.rate AS percent, sum(own.tax) FILTER (WHERE turn = 0) AS sold, sum(own.tax) AS rest
        FROM unnest(documents) AS document, unnest(document.items) AS item, unnest(line_taxes) AS own
        GROUP BY line, own.category, own.rate
    ), joined AS MATERIALIZED (
        SELECT line, name, percent, includes_tax, sold, rest, staying[ordinality] AS stays
        FROM charged FULL JOIN unnest(sale) WITH ORDINALITY USING (line)
    ), exact AS (
        -- Over a long sale, what the lines are ahead or behind adds up. A refund nets that, and makes good a unit at most.
        SELECT line, name, percent, includes_tax, rest, share, sum(sold) OVER names AS sold_in_all, sum(share) OVER names AS shares,
               greatest(least(sum(wanted) OVER names, sum(rest) OVER names * taken + unit), 0) AS refundable
        FROM joined, LATERAL (SELECT rest - round(sold * stays, 20)) AS unbounded (wanted),
             LATERAL (SELECT CASE WHEN stays = 0 THEN rest ELSE greatest(wanted, 0) END) AS bounded (share)
        WHERE name IS NOT NULL AND stays IS NOT NULL WINDOW names AS (PARTITION BY name)
    ), runs AS MATERIALIZED (
        -- Each name has one running total, in which each per cent has a run of its own. Equal taxes take the same order.
        SELECT line, name, percent, includes_tax, min(percent) OVER (PARTITION BY sold_in_all, line) AS run,
               CASE WHEN taken < 1 AND refundable < shares THEN div(share * refundable * 1e20, shares) * 1e-20
                    ELSE share END AS share
        FROM exact
    ), rounded AS MATERIALIZED (
        SELECT line, name, percent, includes_tax, penny_running_part(
                   sum(share) OVER (PARTITION BY name ORDER BY run, line), share, 1, decimals, 'half_ceiling') AS back
        FROM runs
    )
    SELECT coalesce(array_agg(line_tax(name, percent, line, -back) ORDER BY line, lower(name COLLATE "C")), '{}'),
           coalesce(sum(back) FILTER (WHERE NOT includes_tax), 0)
    INTO taxes, added_tax FROM rounded;
END $$;

-- A refund of this much of the worth of the lines that have units. It finds the taxes first, and the amounts take the rest.
CREATE OR REPLACE FUNCTION penny_refund_by_line(
    documents priced_document[], sale penny_open_line[], units numeric[], taken numeric, worth numeric, decimals int,
    OUT amounts numeric[], OUT taxes line_tax[]
) LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    fraction numeric := CASE WHEN taken = worth THEN 1 ELSE round_div(taken, worth, 50, 'toward_zero') END;
    back record := penny_line_taxes_back(documents, sale, ARRAY(
        SELECT (1 - fraction) * CASE WHEN units[ordinality] IS NULL THEN NULL WHEN fraction = 1 THEN 0
                                     WHEN worth_sold = 0 THEN round_div(units_left, unit_divisor, 50, 'toward_zero')
                                     ELSE round_div(worth_left, worth_sold, 50, 'toward_zero') END
        FROM unnest(sale) WITH ORDINALITY ORDER BY ordinality), fraction, decimals);
    most numeric := (SELECT sum(amount_left) FROM unnest(sale) WITH ORDINALITY WHERE units[ordinality] IS NOT NULL);
    rest numeric := greatest(least(taken - back.added_tax, most), 0);
BEGIN
    taxes := back.taxes;
    amounts := ARRAY(
        SELECT CASE WHEN fraction = 1 OR most = 0 THEN could ELSE penny_running_part(
                   sum(could) OVER (ORDER BY line) * rest, could * rest, most, decimals, 'half_ceiling') END
        FROM unnest(sale) WITH ORDINALITY, LATERAL (SELECT amount_left * (units[ordinality] IS NOT NULL)::int) AS chosen (could)
        ORDER BY line);
END $$;

---- Credit notes of both kinds ----

CREATE OR REPLACE FUNCTION penny_item_moves(item priced_item) RETURNS boolean LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
    IF item.quantity <> 0 OR item.amount <> 0 THEN
        RETURN TRUE;
    END IF;
    RETURN EXISTS (SELECT FROM unnest(item.line_taxes) WHERE tax <> 0);
END $$;

-- The note that gives back these units, amounts and line taxes, and this money.
CREATE OR REPLACE FUNCTION penny_note(
    documents priced_document[], invoice priced_document, sale penny_open_line[], units numeric[], amounts numeric[],
    line_taxes line_tax[], money numeric
) RETURNS priced_document LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    zero numeric := trunc(0, invoice.decimals);
    due numeric := -trunc(money, invoice.decimals);
    -- What the invoice left due, less the part of that which has gone back.
    paid_left numeric := greatest(invoice.due, 0) + (
        SELECT coalesce(sum(earlier.due - coalesce(prepaid_back, 0)), 0) FROM unnest(documents) AS earlier WHERE turn > 0);
    named priced_item[];
    items priced_item[];
    taxes priced_tax[];
    sums record;
BEGIN
    IF line_taxes IS NULL THEN
        named := penny_rated_items_back(sale, units, amounts, invoice.decimals);
    ELSE
        named := penny_taxed_items(ARRAY(
            SELECT ROW(line, NULL, NULL, includes_tax,
                       -units[ordinality], -amounts[ordinality], -amounts[ordinality], NULL)::priced_item
            FROM unnest(sale) WITH ORDINALITY WHERE units[ordinality] IS NOT NULL ORDER BY line), line_taxes);
    END IF;
    -- The money may be too little to move any line, but a document needs an item.
    items := coalesce((SELECT array_agg(item ORDER BY line) FROM unnest(named) AS item WHERE penny_item_moves(item)), named[1 : 1]);
    taxes := CASE WHEN line_taxes IS NULL THEN penny_rate_taxes_back(documents, items, invoice.decimals)
                  ELSE penny_summed_line_taxes(items) END;
    sums := penny_net_and_tax(items, taxes, invoice.decimals);
    RETURN ROW(cardinality(documents), NULL, invoice.decimals, invoice.step,
               sums.net, sums.tax, zero, due - sums.net - sums.tax, due,
               items, taxes, least(due + greatest(paid_left, 0), zero), invoice.currency_code, NULL, NULL)::priced_document;
END $$;

---- Returns ----

CREATE OR REPLACE FUNCTION penny_return_all(documents priced_document[], invoice priced_document, sale penny_open_line[])
RETURNS priced_document LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    note priced_document := penny_note(
        documents, invoice, sale, ARRAY(SELECT units_left FROM unnest(sale)), ARRAY(SELECT amount_left FROM unnest(sale)),
        CASE WHEN penny_has_line_taxes(invoice) THEN (penny_line_taxes_back(
            documents, sale, array_fill(0, ARRAY[cardinality(sale)]), NULL, invoice.decimals)).taxes END,
        penny_money_left(documents));
BEGIN
    IF note.due = 0 AND NOT penny_item_moves(note.items[1]) AND NOT EXISTS (SELECT FROM unnest(note.taxes) WHERE tax <> 0) THEN
        RAISE invalid_parameter_value USING MESSAGE = 'documents have nothing left to return';
    END IF;
    RETURN note;
END $$;

-- All that is left.
CREATE OR REPLACE FUNCTION price_return(documents priced_document[]) RETURNS priced_document
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    invoice priced_document := penny_invoice_of(documents);
BEGIN
    RETURN penny_return_all(documents, invoice, penny_open_lines(documents, invoice.decimals));
END $$;

-- Goods that come back. A charge of quantity 0, such as shipping, comes back as 1.
CREATE OR REPLACE FUNCTION price_return(documents priced_document[], lines int[], quantities numeric[]) RETURNS priced_document
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    invoice priced_document := penny_invoice_of(documents);
    sale penny_open_line[] := penny_open_lines(documents, invoice.decimals);
    zero numeric := trunc(0, invoice.decimals);
    units numeric[];
    amounts numeric[];
    staying numeric[];
    taxes line_tax[];
    added_tax numeric := 0;
BEGIN
    IF quantities IS NULL OR cardinality(quantities) <> cardinality(lines) THEN
        RAISE invalid_parameter_value USING MESSAGE = 'quantities must be as many as the lines, and must not be NULL';
    END IF;
    PERFORM penny_require_lines(lines);
    units := penny_units_named(invoice, sale, lines, quantities);
    IF NOT EXISTS (SELECT FROM unnest(sale) WITH ORDINALITY
                   WHERE kind <> 'negative' AND coalesce(units[ordinality], 0) < units_left) THEN
        RETURN penny_return_all(documents, invoice, sale);
    END IF;
    SELECT array_agg(greatest(round_div(
               amount_left * unit_divisor - amount_sold * stays, unit_divisor, invoice.decimals, 'half_up'), zero) ORDER BY line),
           array_agg(round_div(stays, unit_divisor, 50, 'toward_zero') ORDER BY line)
    INTO amounts, staying
    FROM unnest(sale) WITH ORDINALITY, LATERAL (SELECT (units_left - units[ordinality]) * unit_dividend) AS fraction (stays);

    IF penny_has_line_taxes(invoice) THEN
        SELECT * INTO taxes, added_tax FROM penny_line_taxes_back(documents, sale, staying, NULL, invoice.decimals);
    ELSE
        SELECT * INTO units, amounts FROM penny_with_allowances(sale, units, amounts, invoice.decimals);
    END IF;
    IF amounts <> ARRAY(SELECT amount_left FROM unnest(sale)) THEN
        PERFORM penny_require_divisible(invoice);
    END IF;
    RETURN penny_note(documents, invoice, sale, units, amounts, taxes,
                      (penny_worth_and_money(invoice, penny_money_left(documents), sale, amounts, added_tax)).money);
END $$;

---- Refunds ----

-- Gives back a total, as the same fraction of these lines, or of all if that is NULL.
CREATE OR REPLACE FUNCTION penny_refund_lines(documents priced_document[], total numeric, lines int[]) RETURNS priced_document
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    invoice priced_document := penny_invoice_of(documents);
    money_left numeric := penny_money_left(documents);
    sale penny_open_line[] := penny_open_lines(documents, invoice.decimals);
    unit numeric := ('1e-' || invoice.decimals)::numeric;
    step numeric := coalesce(invoice.step, unit);
    units numeric[] := CASE WHEN lines IS NULL THEN array_fill(0::numeric, ARRAY[cardinality(sale)])
                            ELSE penny_units_named(invoice, sale, lines, NULL) END;
    -- What could go back of each line, what all of that is worth, and the money that it would give back.
    could numeric[] := ARRAY(SELECT worth_left * (units[ordinality] IS NOT NULL)::int FROM unnest(sale) WITH ORDINALITY);
    worth numeric;
    most numeric;
    problem text;
    taken numeric;
    amounts numeric[];
    taxes line_tax[];
BEGIN
    IF lines IS NOT NULL THEN
        SELECT * INTO units, could FROM penny_with_allowances(sale, units, could, invoice.decimals);
        units := ARRAY(SELECT CASE WHEN returned IS NOT NULL THEN 0 END FROM unnest(units) AS returned);
    END IF;
    SELECT back.worth, CASE WHEN lines IS NULL THEN money_left ELSE back.money END INTO worth, most
    FROM penny_worth_and_money(invoice, money_left, sale, could, 0) AS back;
    problem := CASE
        WHEN (total > 0 AND total < 'Infinity') IS NOT TRUE THEN 'total must be finite and above zero, and not NULL'
        WHEN total > most THEN 'total is ' || total || ', but only ' || most || ' is left to refund'
        WHEN total < most AND mod(total, step) <> 0 THEN 'total is ' || total || ', but must be a multiple of ' || step END;
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = problem;
    END IF;
    -- Where earlier rounding has set the money apart from the amounts, one unit of that is made good.
    taken := CASE WHEN total = most THEN worth ELSE least(total - sign(div(most - worth, step)) * unit, worth) END;
    IF taken <> worth OR could <> ARRAY(SELECT worth_left FROM unnest(sale)) THEN
        PERFORM penny_require_divisible(invoice);
    END IF;

    IF penny_has_line_taxes(invoice) THEN
        SELECT * INTO amounts, taxes FROM penny_refund_by_line(documents, sale, units, taken, worth, invoice.decimals);
    ELSE
        amounts := ARRAY(
            SELECT CASE WHEN taken = worth THEN could[ordinality] ELSE penny_running_part(
                       sum(could[ordinality]) OVER (PARTITION BY includes_tax ORDER BY category, rate, line) * taken,
                       could[ordinality] * taken, worth, invoice.decimals, 'half_ceiling') END
            FROM unnest(sale) WITH ORDINALITY ORDER BY line);
    END IF;
    RETURN penny_note(documents, invoice, sale, units, amounts, taxes, total);
END $$;

-- Money alone, spread by what is left of every line. The total includes tax.
CREATE OR REPLACE FUNCTION price_refund(documents priced_document[], total numeric) RETURNS priced_document
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN penny_refund_lines(documents, total, NULL);
END $$;

-- The same over these lines alone, less their part of any allowance.
CREATE OR REPLACE FUNCTION price_refund(documents priced_document[], total numeric, lines int[]) RETURNS priced_document
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    PERFORM penny_require_lines(lines);
    RETURN penny_refund_lines(documents, total, lines);
END $$;

---- Reversals ----

CREATE OR REPLACE FUNCTION penny_negated_taxes(taxes priced_tax[]) RETURNS priced_tax[]
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    RETURN ARRAY(SELECT ROW(category, rate, -taxable, -tax)::priced_tax FROM unnest(taxes));
END $$;

-- Takes back a credit note, as when the provider declines it.
CREATE OR REPLACE FUNCTION price_reversal(documents priced_document[], turn int) RETURNS priced_document
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    invoice priced_document := penny_invoice_of(documents);
    note priced_document := (SELECT document FROM unnest(documents) AS document WHERE document.turn = price_reversal.turn);
    problem text := CASE
        WHEN turn IS NULL THEN 'turn must not be NULL'
        WHEN turn = 0 THEN 'turn 0 is the invoice, which price_return takes back'
        WHEN note.turn IS NULL THEN 'turn ' || turn || ' is not among the documents'
        WHEN note.reverses IS NOT NULL THEN 'turn ' || turn || ' is a reversal itself'
        WHEN note.turn IN (SELECT reverses FROM unnest(documents)) THEN 'turn ' || turn || ' is already reversed' END;
BEGIN
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = problem;
    END IF;
    RETURN ROW(
        cardinality(documents), turn, invoice.decimals, invoice.step, -note.net, -note.tax, note.prepaid, -note.rounding, -note.due,
        ARRAY(SELECT ROW(line, category, rate, includes_tax, -quantity, -amount, -net, penny_negated_taxes(line_taxes))::priced_item
              FROM unnest(note.items)),
        penny_negated_taxes(note.taxes), -coalesce(note.prepaid_back, note.prepaid),
        invoice.currency_code, NULL, NULL)::priced_document;
END $$;

---- Electronic documents ----

-- Every item as a line of an electronic invoice or credit note, with its quantity (BT-129), net price (BT-146) and net (BT-131).
CREATE OR REPLACE FUNCTION einvoice_lines(document priced_document)
RETURNS TABLE (line int, quantity numeric, price numeric, net numeric, category text, rate numeric)
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    problem text := CASE WHEN penny_has_line_taxes(document) THEN 'is of a price_sale, and EN 16931 has only one tax on a line'
                         ELSE penny_document_fault(document, FALSE) END;
    -- The sign of a line that has neither a quantity nor a net.
    direction int := CASE WHEN document.turn > 0 AND document.reverses IS NULL THEN -1 ELSE 1 END;
    item priced_item;
BEGIN
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = 'document ' || problem;
    END IF;
    FOREACH item IN ARRAY document.items LOOP
        line := item.line;
        net := item.net;
        category := item.category;
        rate := item.rate;
        quantity := CASE WHEN item.quantity <> 0 AND item.quantity * net >= 0 THEN item.quantity
                         ELSE coalesce(nullif(sign(net), 0), direction) END;
        -- A product that is half a cent short still gives the net, so a tie goes toward zero.
        FOR places IN 0..length(quantity::text) + 3 LOOP
            price := round_div(net, quantity, places, 'half_toward_zero');
            EXIT WHEN round(quantity * price, greatest(document.decimals, 2)) = net;
        END LOOP;
        RETURN NEXT;
    END LOOP;
END $$;

---- Documents as JSON ----

CREATE OR REPLACE FUNCTION penny_taxes_json(taxes priced_tax[]) RETURNS jsonb LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    tax priced_tax;
    objects jsonb[] := '{}';
BEGIN
    FOREACH tax IN ARRAY taxes LOOP
        objects := objects || jsonb_build_object(
            'category', tax.category, 'rate', tax.rate::text, 'taxable', tax.taxable::text, 'tax', tax.tax::text);
    END LOOP;
    RETURN to_jsonb(objects);
END $$;

-- Every field but request_body. Each numeric is a string, so that no client reads it as a float.
CREATE OR REPLACE FUNCTION document_json(document priced_document) RETURNS jsonb
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN jsonb_build_object(
        'turn', document.turn, 'reverses', document.reverses, 'decimals', document.decimals, 'step', document.step::text,
        'net', document.net::text, 'tax', document.tax::text, 'prepaid', document.prepaid::text,
        'rounding', document.rounding::text, 'due', document.due::text, 'prepaid_back', document.prepaid_back::text,
        'currency_code', document.currency_code, 'request_key', document.request_key,
        'taxes', penny_taxes_json(document.taxes),
        'items', ARRAY(SELECT item FROM (
            SELECT line, category, rate::text, includes_tax, quantity::text, amount::text, net::text,
                   penny_taxes_json(line_taxes) AS line_taxes
            FROM unnest(document.items)) AS item));
END $$;

---- Reading a request ----

-- The keys that a request for this call may have, and what each must hold. It is NULL for an unknown call.
CREATE OR REPLACE FUNCTION penny_request_shape(call text) RETURNS jsonb LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    invoice CONSTANT jsonb := '{
        "call": "text", "currency": "text", "decimals": "a whole number", "prepaid": "a number", "step": "a number",
        "discount": "a number", "discount_lines": ["a whole number"],
        "items": [{"line": "a whole number", "quantity": "a number", "price": "a number", "category": "text", "rate": "a number",
                   "includes_tax": "true or false", "base_quantity": "a number", "adjustment": "a number"}]}';
BEGIN
    RETURN CASE call
        WHEN 'price_invoice' THEN invoice || '{"booked_total": "a number"}'
        WHEN 'price_sale' THEN invoice || '{
            "per": "text", "mode": "text",
            "taxes": [{"name": "text", "percent": "a number", "line": "a whole number", "amount": "a number"}]}'
        WHEN 'price_return' THEN '{"call": "text", "lines": ["a whole number"], "quantities": ["a number"]}'
        WHEN 'price_refund' THEN '{"call": "text", "total": "a number", "lines": ["a whole number"]}'
        WHEN 'price_reversal' THEN '{"call": "text", "turn": "a whole number"}' END;
END $$;

CREATE OR REPLACE FUNCTION penny_is_number(typed text) RETURNS boolean IMMUTABLE PARALLEL SAFE
RETURN (
    length(typed) <= 1000
    AND typed COLLATE "C" ~ '^ *[-+]{0,1}([0-9]+[.]{0,1}[0-9]*|[.][0-9]+)([eE][-+]{0,1}[0-9]{1,3}){0,1} *$'
);

-- Whether a value is what a shape calls for. What is inside an array or an object is not looked at.
CREATE OR REPLACE FUNCTION penny_fits_shape(value jsonb, shape jsonb) RETURNS boolean IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN shape = '"text"' THEN jsonb_typeof(value) = 'string'
    WHEN shape = '"true or false"' THEN jsonb_typeof(value) = 'boolean'
    WHEN jsonb_typeof(shape) <> 'string' THEN jsonb_typeof(value) = jsonb_typeof(shape)
    WHEN jsonb_typeof(value) <> 'number' AND NOT (jsonb_typeof(value) = 'string' AND penny_is_number(value ->> 0)) THEN FALSE
    WHEN shape = '"a number"' THEN TRUE
    WHEN shape = '"a whole number"' THEN min_scale((value ->> 0)::numeric) = 0 AND abs((value ->> 0)::numeric) <= 2147483647
END;

-- Refuses a key that is not known, or a value of the wrong kind, at any depth. A key may be null, but an element may not.
CREATE OR REPLACE FUNCTION penny_require_shape(request jsonb, shapes jsonb) RETURNS void
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    problem text;
BEGIN
    SELECT concat('"', argument.key, '[' || element.place - 1 || ']', '.' || field.key, '" ', CASE jsonb_typeof(leaf.shape)
               WHEN 'string' THEN 'must be ' || (leaf.shape ->> 0) || ', and not ' || left(leaf.value::text, 40)
               ELSE coalesce('must be an ' || jsonb_typeof(leaf.shape), 'is not a known key') END)
    INTO problem
    FROM (SELECT key, value, shapes -> key AS shape,
                 CASE WHEN jsonb_typeof(shapes -> key) = 'array' THEN shapes -> key -> 0 END AS each
          FROM jsonb_each(request) OFFSET 0) AS argument
         LEFT JOIN jsonb_array_elements(
             CASE WHEN each IS NOT NULL AND jsonb_typeof(argument.value) = 'array' THEN argument.value END
         ) WITH ORDINALITY AS element (value, place) ON TRUE
         LEFT JOIN jsonb_each(
             CASE WHEN jsonb_typeof(each) = 'object' AND jsonb_typeof(element.value) = 'object' THEN element.value END
         ) AS field ON TRUE,
         LATERAL (SELECT coalesce(field.value, element.value, argument.value),
                         CASE WHEN field.key IS NOT NULL THEN each -> field.key WHEN place > 0 THEN each ELSE argument.shape END
                 ) AS leaf (value, shape)
    WHERE leaf.shape IS NULL
          OR NOT penny_fits_shape(leaf.value, leaf.shape) AND (leaf.value <> 'null' OR place > 0 AND field.key IS NULL)
    LIMIT 1;
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = 'in the request, ' || problem;
    END IF;
END $$;

-- An array of numbers, or NULL for a JSON null.
CREATE OR REPLACE FUNCTION penny_numbers(list jsonb) RETURNS numeric[] LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
    RETURN CASE WHEN list <> 'null' THEN ARRAY(SELECT jsonb_array_elements_text(list)::numeric) END;
END $$;

---- One call that is safe to retry ----

CREATE OR REPLACE FUNCTION penny_requested_invoice(call text, request jsonb) RETURNS priced_document
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    -- This refuses an unknown currency. So the letters of any other are its code, whatever is around them.
    by_currency int := scale(from_minor_units(0, request ->> 'currency'));
    code text := substring(upper((request ->> 'currency') COLLATE "C") FROM '[A-Z]{3}');
    decimals int := CASE WHEN request -> 'decimals' IS NULL THEN by_currency ELSE (request ->> 'decimals')::numeric END;
    prepaid numeric := request ->> 'prepaid';
    step numeric := request ->> 'step';
    items billable_item[] := ARRAY(
        SELECT billable_item(line::int, quantity, price, category, rate, includes_tax, base_quantity, adjustment)
        FROM jsonb_to_recordset(nullif(request -> 'items', 'null')) AS (
            line numeric, quantity numeric, price numeric, category text, rate numeric, includes_tax boolean,
            base_quantity numeric, adjustment numeric));
    invoice priced_document;
BEGIN
    IF by_currency IS NOT NULL AND code IS NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = 'currency must be given by its letters, and not by its number';
    ELSIF request -> 'discount_lines' IS NOT NULL THEN
        items := spread_discount(items, (request ->> 'discount')::numeric, decimals,
                                 penny_numbers(request -> 'discount_lines')::int[]);
    ELSIF request -> 'discount' IS NOT NULL THEN
        items := spread_discount(items, (request ->> 'discount')::numeric, decimals);
    END IF;
    IF call = 'price_invoice' THEN
        invoice := price_invoice(items, decimals, prepaid, step, (request ->> 'booked_total')::numeric);
    ELSE
        invoice := price_sale(items, CASE WHEN request -> 'taxes' <> 'null' THEN ARRAY(
            SELECT line_tax(name, percent, line::int, amount)
            FROM jsonb_to_recordset(request -> 'taxes') AS (name text, percent numeric, line numeric, amount numeric)) END,
            decimals, request ->> 'per', request ->> 'mode', prepaid, step);
    END IF;
    invoice.currency_code := code;
    RETURN invoice;
END $$;

-- A key that is left out is not the same as one that is null, so that a null never means every line.
CREATE OR REPLACE FUNCTION penny_requested_note(documents priced_document[], call text, request jsonb) RETURNS priced_document
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    names_lines boolean := coalesce(request -> 'lines', request -> 'quantities') IS NOT NULL;
    lines int[] := penny_numbers(request -> 'lines');
    total numeric := request ->> 'total';
BEGIN
    RETURN CASE
        WHEN call = 'price_reversal' THEN price_reversal(documents, (request ->> 'turn')::numeric::int)
        WHEN call = 'price_refund' AND names_lines THEN price_refund(documents, total, lines)
        WHEN call = 'price_refund' THEN price_refund(documents, total)
        WHEN names_lines THEN price_return(documents, lines, penny_numbers(request -> 'quantities'))
        ELSE price_return(documents) END;
END $$;

-- The document for a request. If its turn is among those of "documents", it is the one that this key got before.
CREATE OR REPLACE FUNCTION price_request(documents priced_document[], key text, request jsonb) RETURNS priced_document
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    call text := lower(penny_trimmed(request ->> 'call') COLLATE "C");
    shape jsonb := penny_request_shape(call);
    is_invoice boolean := call IN ('price_invoice', 'price_sale');
    problem text := CASE
        WHEN (key <> '') IS NOT TRUE THEN 'key must not be empty or NULL'
        WHEN jsonb_typeof(request) IS DISTINCT FROM 'object' THEN 'request must be a JSON object'
        WHEN shape IS NULL
            THEN 'in the request, "call" must be price_invoice, price_sale, price_return, price_refund or price_reversal' END;
    document priced_document;
BEGIN
    IF problem IS NULL AND cardinality(documents) > 0 THEN
        SELECT * INTO document FROM unnest(documents) WHERE request_key = key;
        problem := CASE
            WHEN NOT FOUND
                THEN CASE WHEN is_invoice THEN 'key "' || key || '" asks for an invoice, but the sale already has one' END
            WHEN document.request_body IS DISTINCT FROM request THEN 'key "' || key || '" was used for another request'
            WHEN document.turn IN (SELECT reverses FROM unnest(documents))
                THEN 'key "' || key || '" is that of a credit note which has been reversed' END;
    END IF;
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = problem;
    ELSIF document.request_key IS NOT NULL THEN
        PERFORM penny_invoice_of(documents);
        RETURN document;
    END IF;

    PERFORM penny_require_shape(request, shape);
    document := CASE WHEN is_invoice THEN penny_requested_invoice(call, request)
                     ELSE penny_requested_note(documents, call, request) END;
    document.request_key := key;
    document.request_body := request;
    RETURN document;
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
