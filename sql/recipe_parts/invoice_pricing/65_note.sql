---- Credit notes of both kinds ----

CREATE OR REPLACE FUNCTION penny_item_moves(item priced_item) RETURNS boolean LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
    IF item.quantity <> 0 OR item.amount <> 0 THEN
        RETURN TRUE;
    END IF;
    RETURN EXISTS (SELECT FROM unnest(item.line_taxes) WHERE tax <> 0);
END $$;

-- The note that gives back these units, amounts and line taxes, and this money.
CREATE OR REPLACE FUNCTION penny_note(
    documents priced_document[], invoice priced_document, sale penny_open_line[], units numeric[], amounts numeric[],
    line_taxes line_tax[], money numeric
) RETURNS priced_document LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    zero numeric := trunc(0, invoice.decimals);
    due numeric := -trunc(money, invoice.decimals);
    -- What the invoice left due, less the part of that which has gone back.
    paid_left numeric := greatest(invoice.due, 0) + (
        SELECT coalesce(sum(earlier.due - coalesce(prepaid_back, 0)), 0) FROM unnest(documents) AS earlier WHERE turn > 0);
    named priced_item[];
    items priced_item[];
    taxes priced_tax[];
    sums record;
BEGIN
    IF line_taxes IS NULL THEN
        named := penny_rated_items_back(sale, units, amounts, invoice.decimals);
    ELSE
        named := penny_taxed_items(ARRAY(
            SELECT ROW(line, NULL, NULL, includes_tax,
                       -units[ordinality], -amounts[ordinality], -amounts[ordinality], NULL)::priced_item
            FROM unnest(sale) WITH ORDINALITY WHERE units[ordinality] IS NOT NULL ORDER BY line), line_taxes);
    END IF;
    -- The money may be too little to move any line, but a document needs an item.
    items := coalesce((SELECT array_agg(item ORDER BY line) FROM unnest(named) AS item WHERE penny_item_moves(item)), named[1 : 1]);
    taxes := CASE WHEN line_taxes IS NULL THEN penny_rate_taxes_back(documents, items, invoice.decimals)
                  ELSE penny_summed_line_taxes(items) END;
    sums := penny_net_and_tax(items, taxes, invoice.decimals);
    RETURN ROW(cardinality(documents), NULL, invoice.decimals, invoice.step,
               sums.net, sums.tax, zero, due - sums.net - sums.tax, due,
               items, taxes, least(due + greatest(paid_left, 0), zero), invoice.currency_code, NULL, NULL)::priced_document;
END $$;
