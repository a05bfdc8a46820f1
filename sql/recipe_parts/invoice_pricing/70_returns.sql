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
