-- A recipe of pg_penny: invoices and credit notes by EN 16931, which close at zero when everything has come back.
-- It has types and pure functions, and you keep their results in a table of your own. It works the figures out,
-- and does not validate a document against the standard's rules. Codes such as BT-131 are the standard's.
-- Copy it into your own migrations, and change it as you need. It runs on either edition.
-- Under the PostgreSQL License. The manual's page is docs/credit-notes.md.

---- Types ----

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

-- One row of the tax breakdown (BG-23).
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

CREATE FUNCTION billable_item(
    line int, quantity numeric, price numeric, category text, rate numeric, includes_tax boolean,
    base_quantity numeric DEFAULT NULL, adjustment numeric DEFAULT NULL
) RETURNS billable_item IMMUTABLE PARALLEL SAFE
RETURN (line, quantity, price, category, rate, includes_tax, base_quantity, adjustment)::billable_item;

---- The invoice ----

-- Checks each item, and gives its amount. The result is in the order of the lines, and has each amount as its net.
-- It runs under the settings of price_invoice, its only caller, since setting them again would slow every invoice.
CREATE FUNCTION penny_item_amounts(items billable_item[], decimals int) RETURNS priced_item[]
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    item billable_item;
    previous int;
    problem text;
    amount numeric;
    priced priced_item[] := '{}';
BEGIN
    FOR item IN SELECT * FROM unnest(items) ORDER BY line LOOP
        -- The commonest code needs no cleaning, which takes longer than the arithmetic.
        IF item.category <> 'S' THEN
            item.category := upper(regexp_replace(item.category COLLATE "C", $re$^[\s\u00a0]+|[\s\u00a0]+\Z$re$, '', 'g'));
        END IF;
        -- scale(x) is NULL for NULL, NaN and the infinities.
        problem := CASE
            WHEN item.line IS NULL THEN 'must have a number'
            WHEN item.line = previous THEN 'is given twice'
            WHEN scale(item.quantity) IS NULL THEN 'must have a finite quantity'
            WHEN scale(item.price) IS NULL OR item.price < 0 THEN 'must have a finite price that is not negative'
            WHEN item.includes_tax IS NULL THEN 'must say in includes_tax whether its price includes tax'
            WHEN item.base_quantity <= 0 OR item.base_quantity >= 'Infinity' THEN 'must have a finite base_quantity above zero'
            WHEN item.adjustment <> trunc(item.adjustment, decimals) OR abs(item.adjustment) >= 'Infinity'
                THEN 'must have a finite adjustment of at most ' || decimals || ' decimals'
            WHEN item.rate >= 'Infinity' THEN 'must have a finite rate'
            WHEN item.category = 'S' THEN CASE WHEN (item.rate > 0) IS NOT TRUE THEN 'must have a rate above zero in category S' END
            WHEN item.category IN ('L', 'M', 'B') THEN CASE WHEN (item.rate >= 0) IS NOT TRUE THEN 'must have a rate of 0 or more' END
            WHEN item.category IN ('Z', 'E', 'AE', 'K', 'G')
                THEN CASE WHEN (item.rate = 0) IS NOT TRUE THEN 'must have a rate of 0 in category ' || item.category END
            WHEN item.category = 'O' THEN CASE WHEN item.rate <> 0 THEN 'must have no rate in category O' END
            ELSE 'must have one of the categories S, Z, E, AE, K, G, O, L, M and B' END;
        IF problem IS NOT NULL THEN
            RAISE invalid_parameter_value USING MESSAGE = coalesce('line ' || item.line, 'each line') || ' ' || problem;
        END IF;
        amount := round_div(item.quantity * item.price, coalesce(item.base_quantity, 1), decimals, 'half_up')
                  + trunc(coalesce(item.adjustment, 0), decimals);
        priced := priced || ROW(item.line, item.category, CASE WHEN item.category <> 'O' THEN trim_scale(item.rate) END,
                                item.includes_tax, item.quantity, amount, amount)::priced_item;
        previous := item.line;
    END LOOP;
    RETURN priced;
END $$;

-- What is wrong with an invoice's terms, or NULL.
CREATE FUNCTION penny_bad_term(decimals int, prepaid numeric, step numeric, booked_total numeric) RETURNS text
IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN (decimals BETWEEN 0 AND 3) IS NOT TRUE THEN 'decimals must be from 0 to 3'
    WHEN prepaid <> trunc(prepaid, decimals) OR abs(prepaid) >= 'Infinity' THEN 'prepaid must be finite, and fit the decimals'
    WHEN step <> trunc(step, decimals) OR step <= 0 OR step >= 'Infinity' THEN 'step must be above zero, and fit the decimals'
    WHEN booked_total <> trunc(booked_total, decimals) OR abs(booked_total) >= 'Infinity'
        THEN 'booked_total must be finite, and fit the decimals'
END;

-- The tax on a net amount. Every tax of every document is rounded here, with ties away from zero.
CREATE FUNCTION penny_tax(net numeric, rate numeric, decimals int) RETURNS numeric IMMUTABLE PARALLEL SAFE
RETURN round(net * coalesce(rate, 0) * 0.01, decimals);

CREATE FUNCTION price_invoice(
    items billable_item[], decimals int,
    prepaid numeric DEFAULT NULL, step numeric DEFAULT NULL, booked_total numeric DEFAULT NULL
) RETURNS priced_document
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    problem text := CASE WHEN cardinality(items) BETWEEN 1 AND 1000000 THEN penny_bad_term(decimals, prepaid, step, booked_total)
                         ELSE 'items must hold from 1 to 1,000,000 items' END;
    priced priced_item[];
    taxes priced_tax[] := '{}';
    one_rate record;
    nets numeric[];
    taxable numeric;
    rate_tax numeric;
    net numeric := 0;
    tax numeric := 0;
    -- What the customer is told: the amounts, and the tax on those that do not include it.
    total numeric := 0;
    due numeric;
BEGIN
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = problem;
    END IF;
    priced := penny_item_amounts(items, decimals);

    FOR one_rate IN
        SELECT category, coalesce(rate, 0) AS rate, sum(amount) AS amount,
               coalesce(sum(amount) FILTER (WHERE NOT includes_tax), 0) AS without_tax,
               array_agg(amount * 100 ORDER BY line) FILTER (WHERE includes_tax) AS with_tax,
               array_agg(ordinality ORDER BY line) FILTER (WHERE includes_tax) AS places
        FROM unnest(priced) WITH ORDINALITY AS item
        GROUP BY item.category, item.rate ORDER BY item.category, item.rate
    LOOP
        taxable := one_rate.without_tax;
        rate_tax := penny_tax(taxable, one_rate.rate, decimals);
        total := total + one_rate.amount + rate_tax;
        -- Tax is taken out of the sum of the amounts that include it, and their nets add up to what is left.
        IF one_rate.with_tax IS NOT NULL THEN
            nets := round_div_array_to_total(
                one_rate.with_tax, array_fill(100 + one_rate.rate, ARRAY[cardinality(one_rate.places)]), decimals, 'half_up');
            FOR n IN 1..cardinality(nets) LOOP
                priced[one_rate.places[n]].net := nets[n];
                taxable := taxable + nets[n];
            END LOOP;
            rate_tax := penny_tax(taxable, one_rate.rate, decimals);
        END IF;
        taxes := taxes || ROW(one_rate.category, one_rate.rate, taxable, rate_tax)::priced_tax;
        net := net + taxable;
        tax := tax + rate_tax;
    END LOOP;

    IF abs(booked_total - total) * 10 ^ decimals::numeric > 3 * cardinality(items) THEN
        RAISE invalid_parameter_value USING MESSAGE = 'booked_total is ' || booked_total || ', but the items come to ' || total,
            HINT = 'That is too far apart to be rounding. Check whether the items have changed since the total was booked.';
    END IF;
    total := trunc(coalesce(booked_total, total), decimals);
    prepaid := trunc(coalesce(prepaid, 0), decimals);
    step := trunc(step, decimals);
    due := total - prepaid;
    IF step IS NOT NULL THEN
        -- A tie goes the way that it would with nothing prepaid, so that paying what is due leaves nothing due.
        due := round_step(due, step, CASE WHEN due * total > 0 THEN 'half_away_from_zero' ELSE 'half_toward_zero' END);
    END IF;
    RETURN ROW(0, NULL, decimals, step, net, tax, prepaid, due - (net + tax - prepaid), due, priced, taxes)::priced_document;
END $$;

---- Credit notes ----

-- What is left of a sale is the sum of its documents. A note first settles how much of each line's amount goes back.
-- Its nets, its tax and its money then follow from what will be left, so the last note takes up every earlier rounding.

-- A line of a sale while a note is worked out. What goes back has the sign that it was sold with.
CREATE TYPE penny_line AS (
    line int,
    category text,
    rate numeric,
    includes_tax boolean,
    kind text, -- It is goods, a charge, or negative, as an allowance is.
    amount_sold numeric,
    units_left numeric,
    amount_left numeric,
    net_left numeric,
    units_back numeric,
    amount_back numeric
);

-- Checks that these are all of a sale's documents, and gives its invoice.
CREATE FUNCTION penny_invoice_of(documents priced_document[]) RETURNS priced_document
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
    found_turn int;
    expected int := 0;
BEGIN
    IF (cardinality(documents) > 0) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'documents must hold the invoice of a sale, and must not be NULL';
    END IF;
    FOR found_turn IN SELECT turn FROM unnest(documents) ORDER BY turn NULLS FIRST LOOP
        IF found_turn IS DISTINCT FROM expected THEN
            RAISE invalid_parameter_value USING HINT = 'Pass every document of one sale, and no other.', MESSAGE = CASE
                WHEN found_turn IS NULL THEN 'documents must not hold a NULL'
                WHEN found_turn < expected THEN 'documents has turn ' || found_turn || ' twice'
                ELSE 'documents lacks turn ' || expected END;
        END IF;
        expected := expected + 1;
    END LOOP;
    RETURN (SELECT document FROM unnest(documents) AS document WHERE turn = 0);
END $$;

-- What is left of each line, with all of it going back. A charge is one unit.
CREATE FUNCTION penny_all_lines(documents priced_document[]) RETURNS penny_line[]
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
BEGIN
    RETURN ARRAY(
        SELECT ROW(line, category, rate, includes_tax, min(kind), sum(amount) FILTER (WHERE turn = 0),
                   sum(units), sum(amount), sum(item.net), sum(units), sum(amount))::penny_line
        FROM unnest(documents) AS document, unnest(document.items) AS item,
             LATERAL (SELECT CASE WHEN turn > 0 THEN NULL
                                  WHEN amount < 0 OR amount = 0 AND quantity < 0 THEN 'negative'
                                  WHEN quantity > 0 THEN 'goods' ELSE 'charge' END) AS sold (kind),
             LATERAL (SELECT CASE kind WHEN 'charge' THEN 1 ELSE quantity END) AS counted (units)
        GROUP BY line, category, rate, includes_tax ORDER BY line);
END $$;

-- Only these lines go back. Each gives its share of what is left, or all of that if there are no quantities.
CREATE FUNCTION penny_pick_lines(sale penny_line[], lines int[], quantities numeric[], decimals int) RETURNS penny_line[]
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
    problem text;
BEGIN
    IF (cardinality(lines) > 0 AND num_nulls(VARIADIC lines) = 0) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'lines must not be empty or NULL, or hold a NULL';
    END IF;
    -- A full join cannot be a nested loop, which would be quadratic.
    SELECT 'line ' || line || ' ' || fault INTO problem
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
             WHEN units > units_left THEN 'has ' || units_left || ' left to return, and not ' || units END) AS checked (fault)
    WHERE fault IS NOT NULL ORDER BY line LIMIT 1;
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = problem;
    END IF;
    RETURN ARRAY(
        SELECT ROW(line, category, rate, includes_tax, kind, amount_sold, units_left, amount_left, net_left, coalesce(units, 0),
                   CASE WHEN asked.line IS NULL THEN trunc(0, decimals)
                        WHEN units IS NULL THEN amount_left
                        ELSE round_div(amount_left * units, units_left, decimals, 'half_up') END)::penny_line
        FROM unnest(sale) AS sold FULL JOIN unnest(lines, quantities) AS asked (line, units) USING (line) ORDER BY line);
END $$;

-- One term of a running total, over a divisor. Rounding the running totals keeps any run of terms within one unit of exact.
CREATE FUNCTION penny_running_part(so_far numeric, term numeric, divisor numeric, decimals int, mode text) RETURNS numeric
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
BEGIN
    RETURN round_div(so_far, divisor, decimals, mode) - round_div(so_far - term, divisor, decimals, mode);
END $$;

-- The negative lines of a rate go back in the same proportion as its goods. Where they pass the goods, the charges count too.
CREATE FUNCTION penny_add_allowances(sale penny_line[], decimals int) RETURNS penny_line[]
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
BEGIN
    RETURN ARRAY(
        WITH weighed AS (
            -- The weight puts prices with and without tax on one footing.
            SELECT sold.*, weight,
                   sum(amount_sold * weight) FILTER (WHERE kind <> 'charge') OVER (PARTITION BY category, rate) < 0 AS pass_goods
            FROM unnest(sale) AS sold,
                 LATERAL (SELECT CASE WHEN includes_tax THEN 100 ELSE 100 + coalesce(rate, 0) END) AS gross (weight)
        ), shared AS (
            SELECT *, sum(amount_back * weight) FILTER (WHERE counts) OVER (PARTITION BY category, rate) AS back,
                   sum(amount_left * weight) FILTER (WHERE counts) OVER (PARTITION BY category, rate) AS whole,
                   sum(amount_left) OVER (PARTITION BY category, rate, includes_tax, kind ORDER BY line) AS so_far
            FROM weighed, LATERAL (SELECT kind = 'goods' OR kind = 'charge' AND pass_goods) AS bearing (counts)
        )
        SELECT ROW(line, category, rate, includes_tax, kind, amount_sold, units_left, amount_left, net_left,
                   CASE WHEN follows AND back = whole THEN units_left ELSE units_back END,
                   CASE WHEN follows THEN penny_running_part(so_far * back, amount_left * back, whole, decimals, 'half_up')
                        ELSE amount_back END)::penny_line
        FROM shared, LATERAL (SELECT kind = 'negative' AND back > 0) AS allowance (follows) ORDER BY line);
END $$;

-- What the amounts that go back were shown at, tax included, and the money that they give back if they are not the last.
CREATE FUNCTION penny_value_back(
    invoice priced_document, money_left numeric, sale penny_line[], OUT shown numeric, OUT money numeric
) LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
    step numeric := coalesce(invoice.step, ('1e-' || invoice.decimals)::numeric);
    totals numeric[] := ARRAY(
        SELECT sum(with_tax) FROM (
            SELECT ordinality, sum(amount) + penny_tax(sum(amount * (NOT includes_tax)::int), rate, invoice.decimals) AS with_tax
            FROM unnest(sale), unnest(ARRAY[amount_sold, amount_left, amount_left - amount_back]) WITH ORDINALITY AS amount
            GROUP BY ordinality, category, rate) AS rates
        GROUP BY ordinality ORDER BY ordinality);
    sold numeric := totals[1];
    kept numeric := totals[3];
BEGIN
    shown := totals[2] - kept;
    -- What stays keeps its share of the difference that a booked total made.
    kept := kept + step * coalesce(div((invoice.due + invoice.prepaid - sold) * kept, step * nullif(sold, 0)), 0);
    money := greatest(least(round_step(money_left - kept, step, 'half_up'), round_step(money_left, step, 'floor')), 0 * step);
END $$;

-- The items of a note. Each gives back the same share of its net as of its amount. A rate's sum of those is rounded in
-- the direction that brings the net that stays nearer to that of the amounts that stay, so small notes cannot drift.
CREATE FUNCTION penny_note_items(sale penny_line[], decimals int) RETURNS priced_item[]
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
BEGIN
    RETURN ARRAY(
        WITH shares AS MATERIALIZED (
            SELECT *, CASE WHEN amount_back = 0 OR NOT includes_tax THEN amount_back
                           ELSE round_div(net_left * amount_back, amount_left, 20, 'toward_zero') END AS share
            FROM unnest(sale)
        ), summed AS (
            SELECT *, sum(share) OVER (rates ORDER BY line) AS so_far, sum(net_left - share) OVER rates AS net_staying,
                   sum(amount_left - amount_back) OVER rates AS amount_staying
            FROM shares WINDOW rates AS (PARTITION BY category, rate, includes_tax)
        )
        SELECT ROW(line, category, rate, includes_tax, -units_back, -amount_back, -CASE
                   WHEN share = trunc(share, decimals) THEN trunc(share, decimals)
                   WHEN net_staying > round_div(amount_staying * 100, 100 + coalesce(rate, 0), decimals, 'half_up')
                       THEN penny_running_part(so_far, share, 1, decimals, 'ceiling')
                   ELSE penny_running_part(so_far, share, 1, decimals, 'floor') END)::priced_item
        FROM summed
        WHERE units_back <> 0 OR amount_back <> 0 ORDER BY line);
END $$;

-- The taxes of a note. Each is the tax that is left, less the tax on the net that will be left.
CREATE FUNCTION penny_note_taxes(documents priced_document[], items priced_item[], decimals int) RETURNS priced_tax[]
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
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

CREATE FUNCTION penny_money_left(documents priced_document[]) RETURNS numeric
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
    money numeric := (SELECT sum(due + prepaid) FROM unnest(documents));
BEGIN
    IF money < 0 THEN
        RAISE invalid_parameter_value USING MESSAGE = 'documents add up to ' || money || ', so a credit note would charge',
            HINT = 'To take back an invoice of less than zero, issue another invoice.';
    END IF;
    RETURN money;
END $$;

CREATE FUNCTION penny_credit_note(documents priced_document[], invoice priced_document, sale penny_line[], money numeric)
RETURNS priced_document LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
    zero numeric := trunc(0, invoice.decimals);
    items priced_item[] := penny_note_items(sale, invoice.decimals);
    taxes priced_tax[] := penny_note_taxes(documents, items, invoice.decimals);
    net numeric := coalesce((SELECT sum(breakdown.taxable) FROM unnest(taxes) AS breakdown), zero);
    tax numeric := coalesce((SELECT sum(breakdown.tax) FROM unnest(taxes) AS breakdown), zero);
    due numeric := -trunc(money, invoice.decimals);
    negative text := (SELECT min('category ' || category || ' at rate ' || rate) FROM unnest(invoice.taxes) WHERE taxable < 0);
BEGIN
    IF negative IS NOT NULL AND EXISTS (SELECT FROM unnest(sale) WHERE amount_back <> amount_left) THEN
        RAISE invalid_parameter_value
            USING MESSAGE = 'the invoice in documents can be credited only in full, since ' || negative || ' adds up to less than zero',
                  HINT = 'Give an allowance the category and the rate of the goods that it reduces.';
    END IF;
    RETURN ROW(cardinality(documents), NULL, invoice.decimals, invoice.step,
               net, tax, zero, due - net - tax, due, items, taxes)::priced_document;
END $$;

-- All that is left.
CREATE FUNCTION price_return(documents priced_document[]) RETURNS priced_document
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    invoice priced_document := penny_invoice_of(documents);
    note priced_document := penny_credit_note(documents, invoice, penny_all_lines(documents), penny_money_left(documents));
BEGIN
    IF cardinality(note.items) + cardinality(note.taxes) = 0 AND note.due = 0 THEN
        RAISE invalid_parameter_value USING MESSAGE = 'documents have nothing left to return';
    END IF;
    RETURN note;
END $$;

-- Goods that come back. A charge of quantity 0, such as shipping, comes back as 1.
CREATE FUNCTION price_return(documents priced_document[], lines int[], quantities numeric[]) RETURNS priced_document
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    invoice priced_document := penny_invoice_of(documents);
    sale penny_line[];
BEGIN
    IF quantities IS NULL OR cardinality(quantities) <> cardinality(lines) THEN
        RAISE invalid_parameter_value USING MESSAGE = 'quantities must be as many as the lines, and must not be NULL';
    END IF;
    sale := penny_pick_lines(penny_all_lines(documents), lines, quantities, invoice.decimals);
    IF NOT EXISTS (SELECT FROM unnest(sale) WHERE kind <> 'negative' AND units_back < units_left) THEN
        RETURN price_return(documents);
    END IF;
    sale := penny_add_allowances(sale, invoice.decimals);
    RETURN penny_credit_note(documents, invoice, sale, (penny_value_back(invoice, penny_money_left(documents), sale)).money);
END $$;

-- Gives back a total, as the same fraction of every amount that could go back. All of those would give back "most".
CREATE FUNCTION penny_refund(
    documents priced_document[], invoice priced_document, sale penny_line[], total numeric, shown numeric, most numeric
) RETURNS priced_document LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
    unit numeric := ('1e-' || invoice.decimals)::numeric;
    step numeric := coalesce(invoice.step, unit);
    problem text := CASE
        WHEN (total > 0 AND total < 'Infinity') IS NOT TRUE THEN 'total must be finite and above zero, and not NULL'
        WHEN total > most THEN 'total is ' || total || ', but only ' || most || ' is left to refund'
        WHEN total < most AND mod(total, step) <> 0 THEN 'total is ' || total || ', but must be a multiple of ' || step END;
    taken numeric;
BEGIN
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = problem;
    END IF;
    -- Where earlier rounding has set the money apart from the amounts, one unit of that is made good.
    taken := CASE WHEN total = most THEN shown ELSE least(total - sign(div(most - shown, step)) * unit, shown) END;
    sale := ARRAY(
        SELECT ROW(line, category, rate, includes_tax, kind, amount_sold, units_left, amount_left, net_left, 0,
                   CASE WHEN taken = shown THEN amount_back ELSE penny_running_part(
                       sum(amount_back) OVER (PARTITION BY includes_tax ORDER BY category, rate, line) * taken,
                       amount_back * taken, shown, invoice.decimals, 'half_ceiling') END)::penny_line
        FROM unnest(sale) ORDER BY line);
    RETURN penny_credit_note(documents, invoice, sale, total);
END $$;

-- Money alone, spread by what is left of every line. The total includes tax.
CREATE FUNCTION price_refund(documents priced_document[], total numeric) RETURNS priced_document
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    invoice priced_document := penny_invoice_of(documents);
    most numeric := penny_money_left(documents);
    sale penny_line[] := penny_all_lines(documents);
BEGIN
    RETURN penny_refund(documents, invoice, sale, total, (penny_value_back(invoice, most, sale)).shown, most);
END $$;

-- The same over these lines alone, less their part of any allowance.
CREATE FUNCTION price_refund(documents priced_document[], total numeric, lines int[]) RETURNS priced_document
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    invoice priced_document := penny_invoice_of(documents);
    sale penny_line[] := penny_pick_lines(penny_all_lines(documents), lines, NULL, invoice.decimals);
    back record;
BEGIN
    sale := penny_add_allowances(sale, invoice.decimals);
    back := penny_value_back(invoice, penny_money_left(documents), sale);
    RETURN penny_refund(documents, invoice, sale, total, back.shown, back.money);
END $$;

-- Takes back a credit note, as when the provider declines it.
CREATE FUNCTION price_reversal(documents priced_document[], turn int) RETURNS priced_document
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
        ARRAY(SELECT ROW(line, category, rate, includes_tax, -quantity, -amount, -net)::priced_item FROM unnest(note.items)),
        ARRAY(SELECT ROW(category, rate, -taxable, -tax)::priced_tax FROM unnest(note.taxes)))::priced_document;
END $$;

-- Every caller must find the same objects. So each function looks in this schema and in pg_penny's, and in no other.
DO $$ BEGIN EXECUTE (
    SELECT string_agg('ALTER FUNCTION ' || pg_proc.oid::regprocedure::text || ' SET search_path = '
                      || concat_ws(', ', pronamespace::regnamespace, typnamespace::regnamespace, 'pg_temp'), '; ')
    FROM pg_proc, pg_type
    WHERE pronamespace = quote_ident(current_schema())::regnamespace AND pg_type.oid = 'rounding_mode'::regtype
      AND proconfig IS NOT NULL AND proname = ANY ('{
          price_invoice, price_return, price_refund, price_reversal, penny_invoice_of, penny_all_lines,
          penny_pick_lines, penny_running_part, penny_add_allowances, penny_value_back, penny_note_items, penny_note_taxes,
          penny_money_left, penny_credit_note, penny_refund}'));
END $$;
