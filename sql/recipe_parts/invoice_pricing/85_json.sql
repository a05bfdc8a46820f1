---- Documents as JSON ----

CREATE OR REPLACE FUNCTION penny_taxes_json(taxes priced_tax[]) RETURNS jsonb LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    tax priced_tax;
    objects jsonb[] := '{}';
BEGIN
    FOREACH tax IN ARRAY taxes LOOP
        objects := objects || jsonb_build_object(
            'category', tax.category, 'rate', tax.rate::text, 'taxable', tax.taxable::text, 'tax', tax.tax::text);
    END LOOP;
    RETURN to_jsonb(objects);
END $$;

-- Every field but request_body. Each numeric is a string, so that no client reads it as a float.
CREATE OR REPLACE FUNCTION document_json(document priced_document) RETURNS jsonb
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN jsonb_build_object(
        'turn', document.turn, 'reverses', document.reverses, 'decimals', document.decimals, 'step', document.step::text,
        'net', document.net::text, 'tax', document.tax::text, 'prepaid', document.prepaid::text,
        'rounding', document.rounding::text, 'due', document.due::text, 'prepaid_back', document.prepaid_back::text,
        'currency_code', document.currency_code, 'request_key', document.request_key,
        'taxes', penny_taxes_json(document.taxes),
        'items', ARRAY(SELECT item FROM (
            SELECT line, category, rate::text, includes_tax, quantity::text, amount::text, net::text,
                   penny_taxes_json(line_taxes) AS line_taxes
            FROM unnest(document.items)) AS item));
END $$;
