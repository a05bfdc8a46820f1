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
