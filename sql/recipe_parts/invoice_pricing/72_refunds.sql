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
