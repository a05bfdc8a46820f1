---- Electronic documents ----

-- Every item as a line of an electronic invoice or credit note, with its quantity (BT-129), net price (BT-146) and net (BT-131).
CREATE OR REPLACE FUNCTION einvoice_lines(document priced_document)
RETURNS TABLE (line int, quantity numeric, price numeric, net numeric, category text, rate numeric)
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    problem text := CASE WHEN penny_has_line_taxes(document) THEN 'is of a price_sale, and EN 16931 has only one tax on a line'
                         ELSE penny_document_fault(document, FALSE) END;
    -- The sign of a line that has neither a quantity nor a net.
    direction int := CASE WHEN document.turn > 0 AND document.reverses IS NULL THEN -1 ELSE 1 END;
    item priced_item;
BEGIN
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = 'document ' || problem;
    END IF;
    FOREACH item IN ARRAY document.items LOOP
        line := item.line;
        net := item.net;
        category := item.category;
        rate := item.rate;
        quantity := CASE WHEN item.quantity <> 0 AND item.quantity * net >= 0 THEN item.quantity
                         ELSE coalesce(nullif(sign(net), 0), direction) END;
        -- A product that is half a cent short still gives the net, so a tie goes toward zero.
        FOR places IN 0..length(quantity::text) + 3 LOOP
            price := round_div(net, quantity, places, 'half_toward_zero');
            EXIT WHEN round(quantity * price, greatest(document.decimals, 2)) = net;
        END LOOP;
        RETURN NEXT;
    END LOOP;
END $$;
