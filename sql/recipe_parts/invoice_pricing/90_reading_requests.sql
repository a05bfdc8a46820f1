---- Reading a request ----

-- The keys that a request for this call may have, and what each must hold. It is NULL for an unknown call.
CREATE OR REPLACE FUNCTION penny_request_shape(call text) RETURNS jsonb LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    invoice CONSTANT jsonb := '{
        "call": "text", "currency": "text", "decimals": "a whole number", "prepaid": "a number", "step": "a number",
        "discount": "a number", "discount_lines": ["a whole number"],
        "items": [{"line": "a whole number", "quantity": "a number", "price": "a number", "category": "text", "rate": "a number",
                   "includes_tax": "true or false", "base_quantity": "a number", "adjustment": "a number"}]}';
BEGIN
    RETURN CASE call
        WHEN 'price_invoice' THEN invoice || '{"booked_total": "a number"}'
        WHEN 'price_sale' THEN invoice || '{
            "per": "text", "mode": "text",
            "taxes": [{"name": "text", "percent": "a number", "line": "a whole number", "amount": "a number"}]}'
        WHEN 'price_return' THEN '{"call": "text", "lines": ["a whole number"], "quantities": ["a number"]}'
        WHEN 'price_refund' THEN '{"call": "text", "total": "a number", "lines": ["a whole number"]}'
        WHEN 'price_reversal' THEN '{"call": "text", "turn": "a whole number"}' END;
END $$;

CREATE OR REPLACE FUNCTION penny_is_number(typed text) RETURNS boolean IMMUTABLE PARALLEL SAFE
RETURN (
    length(typed) <= 1000
    AND typed COLLATE "C" ~ '^ *[-+]{0,1}([0-9]+[.]{0,1}[0-9]*|[.][0-9]+)([eE][-+]{0,1}[0-9]{1,3}){0,1} *$'
);

-- Whether a value is what a shape calls for. What is inside an array or an object is not looked at.
CREATE OR REPLACE FUNCTION penny_fits_shape(value jsonb, shape jsonb) RETURNS boolean IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN shape = '"text"' THEN jsonb_typeof(value) = 'string'
    WHEN shape = '"true or false"' THEN jsonb_typeof(value) = 'boolean'
    WHEN jsonb_typeof(shape) <> 'string' THEN jsonb_typeof(value) = jsonb_typeof(shape)
    WHEN jsonb_typeof(value) <> 'number' AND NOT (jsonb_typeof(value) = 'string' AND penny_is_number(value ->> 0)) THEN FALSE
    WHEN shape = '"a number"' THEN TRUE
    WHEN shape = '"a whole number"' THEN min_scale((value ->> 0)::numeric) = 0 AND abs((value ->> 0)::numeric) <= 2147483647
END;

-- Refuses a key that is not known, or a value of the wrong kind, at any depth. A key may be null, but an element may not.
CREATE OR REPLACE FUNCTION penny_require_shape(request jsonb, shapes jsonb) RETURNS void
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    problem text;
BEGIN
    SELECT concat('"', argument.key, '[' || element.place - 1 || ']', '.' || field.key, '" ', CASE jsonb_typeof(leaf.shape)
               WHEN 'string' THEN 'must be ' || (leaf.shape ->> 0) || ', and not ' || left(leaf.value::text, 40)
               ELSE coalesce('must be an ' || jsonb_typeof(leaf.shape), 'is not a known key') END)
    INTO problem
    FROM (SELECT key, value, shapes -> key AS shape,
                 CASE WHEN jsonb_typeof(shapes -> key) = 'array' THEN shapes -> key -> 0 END AS each
          FROM jsonb_each(request) OFFSET 0) AS argument
         LEFT JOIN jsonb_array_elements(
             CASE WHEN each IS NOT NULL AND jsonb_typeof(argument.value) = 'array' THEN argument.value END
         ) WITH ORDINALITY AS element (value, place) ON TRUE
         LEFT JOIN jsonb_each(
             CASE WHEN jsonb_typeof(each) = 'object' AND jsonb_typeof(element.value) = 'object' THEN element.value END
         ) AS field ON TRUE,
         LATERAL (SELECT coalesce(field.value, element.value, argument.value),
                         CASE WHEN field.key IS NOT NULL THEN each -> field.key WHEN place > 0 THEN each ELSE argument.shape END
                 ) AS leaf (value, shape)
    WHERE leaf.shape IS NULL
          OR NOT penny_fits_shape(leaf.value, leaf.shape) AND (leaf.value <> 'null' OR place > 0 AND field.key IS NULL)
    LIMIT 1;
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = 'in the request, ' || problem;
    END IF;
END $$;

-- An array of numbers, or NULL for a JSON null.
CREATE OR REPLACE FUNCTION penny_numbers(list jsonb) RETURNS numeric[] LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
    RETURN CASE WHEN list <> 'null' THEN ARRAY(SELECT jsonb_array_elements_text(list)::numeric) END;
END $$;
