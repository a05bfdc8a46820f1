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
