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
