-- A recipe of pg_penny: the figures of an electronic invoice, by EN 16931, in cents.
-- Copy it into your own migrations, and change it as you need. It runs on either edition.
-- Under the PostgreSQL License. The manual's page is docs/invoices.md.

-- The code of a tax category, in capitals and without spaces.
CREATE FUNCTION invoice_category(category text) RETURNS text IMMUTABLE
RETURN upper(regexp_replace(category COLLATE "C", $re$^[\s\u00a0]+|[\s\u00a0]+\Z$re$, '', 'g'));

-- The checks refuse any row that the views could not work out. A return has a negative quantity. A charge
-- or an allowance on the whole invoice is an item of quantity 0, with its amount as the adjustment.
CREATE TABLE invoice_items (
    invoice       text,
    line          int,
    quantity      numeric NOT NULL CHECK (abs(quantity) < 'Infinity'),
    price         numeric NOT NULL CHECK (price >= 0 AND price < 'Infinity'),
    -- How many units the price is for. NULL is 1.
    base_quantity numeric CHECK (base_quantity > 0 AND base_quantity < 'Infinity'),
    -- The item's charges less its allowances. NULL is 0.
    adjustment    numeric CHECK (adjustment = trunc(adjustment, 2) AND abs(adjustment) < 'Infinity'),
    category      text NOT NULL,
    -- In percent.
    rate          numeric CHECK (rate < 'Infinity'),
    -- Whether the price and the adjustment include tax.
    includes_tax  boolean NOT NULL DEFAULT false,
    PRIMARY KEY (invoice, line),
    CONSTRAINT known_category_with_its_rate CHECK (CASE
        WHEN invoice_category(category) = 'S' THEN rate > 0
        WHEN invoice_category(category) IN ('L', 'M', 'B') THEN rate >= 0
        WHEN invoice_category(category) IN ('Z', 'E', 'AE', 'K', 'G') THEN rate = 0
        WHEN invoice_category(category) = 'O' THEN coalesce(rate, 0) = 0 END IS TRUE)
);

-- Each item's amount as it was priced, and its net (BT-131). Tax is taken out of the sum of the amounts that
-- include it, for each category and rate, and their nets add up to that.
CREATE VIEW invoice_item_nets AS
SELECT invoice, line, category, rate, includes_tax, amount, net
FROM (SELECT invoice, category, rate, includes_tax,
             array_agg(line ORDER BY line) AS lines, array_agg(amount ORDER BY line) AS amounts,
             round_div_array_to_total(array_agg(amount * 100 ORDER BY line),
                                      array_agg(100 + rate * includes_tax::int), 2, 'half_up') AS nets
      FROM (SELECT invoice, line, invoice_category(category) AS category, trim_scale(coalesce(rate, 0)) AS rate,
                   includes_tax, round_div(quantity * price, coalesce(base_quantity, 1), 2, 'half_up')
                                 + round(coalesce(adjustment, 0), 2) AS amount
            FROM invoice_items) AS priced
      GROUP BY invoice, category, rate, includes_tax) AS grouped,
     unnest(lines, amounts, nets) AS item (line, amount, net);

-- The tax breakdown (BG-23). "shown" is what the customer was told: the amounts, and the tax on those
-- that do not include it.
CREATE VIEW invoice_taxes AS
SELECT invoice, category, rate, sum(net) AS taxable, round_div(sum(net) * rate, 100, 2, 'half_up') AS tax,
       sum(amount) + round_div(sum(amount * (NOT includes_tax)::int) * rate, 100, 2, 'half_up') AS shown
FROM invoice_item_nets GROUP BY invoice, category, rate;

-- The totals (BT-109, BT-110, BT-114 and BT-115). "rounding" is zero unless a price includes tax.
CREATE VIEW invoice_totals AS
SELECT invoice, sum(taxable) AS net, sum(tax) AS tax, sum(shown - taxable - tax) AS rounding, sum(shown) AS due
FROM invoice_taxes GROUP BY invoice;
