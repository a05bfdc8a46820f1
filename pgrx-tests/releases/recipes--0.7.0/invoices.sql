-- A recipe of pg_penny: two tables for the items and the terms of invoices, and three views of their figures by EN 16931.
-- Run invoice_pricing.sql first, which does the arithmetic. Over the recipe of an earlier release, run update/invoices.sql.
-- Copy it into your own migrations, and change it as you need. It runs on either edition.
-- Under the PostgreSQL License. The manual's page is docs/invoices.md.

-- The code of a tax category, in capitals and without spaces.
CREATE FUNCTION invoice_category(category text) RETURNS text IMMUTABLE
RETURN upper(regexp_replace(category COLLATE "C", $re$^[\s\u00a0]+|[\s\u00a0]+\Z$re$, '', 'g'));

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

-- The columns after "invoice" are the fields of billable_item. A transaction may insert the items before their terms.
CREATE TABLE invoice_items (
    invoice text REFERENCES invoice_terms DEFERRABLE INITIALLY DEFERRED,
    line int,
    quantity numeric NOT NULL CHECK (abs(quantity) < 'Infinity'),
    price numeric NOT NULL CHECK (price >= 0 AND price < 'Infinity'),
    base_quantity numeric CHECK (base_quantity > 0 AND base_quantity < 'Infinity'),
    -- One that is finer than its invoice's decimals is an error when that invoice is read.
    adjustment numeric CHECK (adjustment = trunc(adjustment, 3) AND abs(adjustment) < 'Infinity'),
    category text NOT NULL,
    rate numeric CHECK (rate < 'Infinity'),
    includes_tax boolean NOT NULL,
    PRIMARY KEY (invoice, line),
    CONSTRAINT known_category_with_its_rate CHECK (CASE
        WHEN invoice_category(category) = 'S' THEN rate > 0
        WHEN invoice_category(category) IN ('L', 'M', 'B') THEN rate >= 0
        WHEN invoice_category(category) IN ('Z', 'E', 'AE', 'K', 'G') THEN rate = 0
        WHEN invoice_category(category) = 'O' THEN coalesce(rate, 0) = 0
    END IS TRUE)
);

-- One invoice, priced from the items that the caller can see, or no row if there are none. A scan of the table for each
-- invoice would be quadratic, and stale statistics can make it look cheap. Turning it off would start JIT, so that is off too.
CREATE FUNCTION penny_stored_invoice(invoice text, decimals int, prepaid numeric, step numeric, booked_total numeric)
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

-- Each item's amount as it was priced, and its net (BT-131).
-- OFFSET 0 keeps the work on one invoice together, so that the view counts as only two tables in a join.
CREATE VIEW invoice_item_nets WITH (security_invoker = TRUE) AS
SELECT terms.invoice, items.line, items.category, items.rate, items.includes_tax, items.amount, items.net
FROM invoice_terms AS terms, LATERAL (
    SELECT item.*
    FROM penny_stored_invoice(terms.invoice, terms.decimals, NULL, NULL, NULL) AS document, unnest(document.items) AS item
    OFFSET 0
) AS items;

-- The tax breakdown (BG-23). "shown" is what the customer was told: the amounts, and the tax on those that do not include it.
CREATE VIEW invoice_taxes WITH (security_invoker = TRUE) AS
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
CREATE VIEW invoice_totals WITH (security_invoker = TRUE) AS
SELECT terms.invoice, document.net, document.tax, document.rounding, document.due
FROM invoice_terms AS terms,
    penny_stored_invoice(terms.invoice, terms.decimals, terms.prepaid, terms.step, terms.booked_total) AS document;

-- Every caller must find the same objects. So each function looks in this schema and in pg_penny's, and in no other.
DO $$ BEGIN EXECUTE (
    SELECT string_agg('ALTER FUNCTION ' || pg_proc.oid::regprocedure::text || ' SET search_path = '
                      || concat_ws(', ', pronamespace::regnamespace, typnamespace::regnamespace, 'pg_temp'), '; ')
    FROM pg_proc, pg_type
    WHERE pronamespace = quote_ident(current_schema())::regnamespace AND pg_type.oid = 'rounding_mode'::regtype
      AND proconfig IS NOT NULL AND proname = ANY ('{penny_stored_invoice}'));
END $$;
