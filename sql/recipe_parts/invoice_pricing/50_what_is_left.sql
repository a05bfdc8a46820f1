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
