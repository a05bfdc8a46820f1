---- One call that is safe to retry ----

CREATE OR REPLACE FUNCTION penny_requested_invoice(call text, request jsonb) RETURNS priced_document
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    -- This refuses an unknown currency. So the letters of any other are its code, whatever is around them.
    by_currency int := scale(from_minor_units(0, request ->> 'currency'));
    code text := substring(upper((request ->> 'currency') COLLATE "C") FROM '[A-Z]{3}');
    decimals int := CASE WHEN request -> 'decimals' IS NULL THEN by_currency ELSE (request ->> 'decimals')::numeric END;
    prepaid numeric := request ->> 'prepaid';
    step numeric := request ->> 'step';
    items billable_item[] := ARRAY(
        SELECT billable_item(line::int, quantity, price, category, rate, includes_tax, base_quantity, adjustment)
        FROM jsonb_to_recordset(nullif(request -> 'items', 'null')) AS (
            line numeric, quantity numeric, price numeric, category text, rate numeric, includes_tax boolean,
            base_quantity numeric, adjustment numeric));
    invoice priced_document;
BEGIN
    IF by_currency IS NOT NULL AND code IS NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = 'currency must be given by its letters, and not by its number';
    ELSIF request -> 'discount_lines' IS NOT NULL THEN
        items := spread_discount(items, (request ->> 'discount')::numeric, decimals,
                                 penny_numbers(request -> 'discount_lines')::int[]);
    ELSIF request -> 'discount' IS NOT NULL THEN
        items := spread_discount(items, (request ->> 'discount')::numeric, decimals);
    END IF;
    IF call = 'price_invoice' THEN
        invoice := price_invoice(items, decimals, prepaid, step, (request ->> 'booked_total')::numeric);
    ELSE
        invoice := price_sale(items, CASE WHEN request -> 'taxes' <> 'null' THEN ARRAY(
            SELECT line_tax(name, percent, line::int, amount)
            FROM jsonb_to_recordset(request -> 'taxes') AS (name text, percent numeric, line numeric, amount numeric)) END,
            decimals, request ->> 'per', request ->> 'mode', prepaid, step);
    END IF;
    invoice.currency_code := code;
    RETURN invoice;
END $$;

-- A key that is left out is not the same as one that is null, so that a null never means every line.
CREATE OR REPLACE FUNCTION penny_requested_note(documents priced_document[], call text, request jsonb) RETURNS priced_document
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    names_lines boolean := coalesce(request -> 'lines', request -> 'quantities') IS NOT NULL;
    lines int[] := penny_numbers(request -> 'lines');
    total numeric := request ->> 'total';
BEGIN
    RETURN CASE
        WHEN call = 'price_reversal' THEN price_reversal(documents, (request ->> 'turn')::numeric::int)
        WHEN call = 'price_refund' AND names_lines THEN price_refund(documents, total, lines)
        WHEN call = 'price_refund' THEN price_refund(documents, total)
        WHEN names_lines THEN price_return(documents, lines, penny_numbers(request -> 'quantities'))
        ELSE price_return(documents) END;
END $$;

-- The document for a request. If its turn is among those of "documents", it is the one that this key got before.
CREATE OR REPLACE FUNCTION price_request(documents priced_document[], key text, request jsonb) RETURNS priced_document
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    call text := lower(penny_trimmed(request ->> 'call') COLLATE "C");
    shape jsonb := penny_request_shape(call);
    is_invoice boolean := call IN ('price_invoice', 'price_sale');
    problem text := CASE
        WHEN (key <> '') IS NOT TRUE THEN 'key must not be empty or NULL'
        WHEN jsonb_typeof(request) IS DISTINCT FROM 'object' THEN 'request must be a JSON object'
        WHEN shape IS NULL
            THEN 'in the request, "call" must be price_invoice, price_sale, price_return, price_refund or price_reversal' END;
    document priced_document;
BEGIN
    IF problem IS NULL AND cardinality(documents) > 0 THEN
        SELECT * INTO document FROM unnest(documents) WHERE request_key = key;
        problem := CASE
            WHEN NOT FOUND
                THEN CASE WHEN is_invoice THEN 'key "' || key || '" asks for an invoice, but the sale already has one' END
            WHEN document.request_body IS DISTINCT FROM request THEN 'key "' || key || '" was used for another request'
            WHEN document.turn IN (SELECT reverses FROM unnest(documents))
                THEN 'key "' || key || '" is that of a credit note which has been reversed' END;
    END IF;
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = problem;
    ELSIF document.request_key IS NOT NULL THEN
        PERFORM penny_invoice_of(documents);
        RETURN document;
    END IF;

    PERFORM penny_require_shape(request, shape);
    document := CASE WHEN is_invoice THEN penny_requested_invoice(call, request)
                     ELSE penny_requested_note(documents, call, request) END;
    document.request_key := key;
    document.request_body := request;
    RETURN document;
END $$;
