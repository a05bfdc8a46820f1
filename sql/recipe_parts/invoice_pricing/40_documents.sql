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
