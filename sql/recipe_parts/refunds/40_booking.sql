---- Booking ----

-- Locks a sale. A policy that keeps the caller from updating one of its rows would hide that row from the lock.
CREATE OR REPLACE FUNCTION penny_lock_sale(sale text, refund text) RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
#variable_conflict use_variable
DECLARE
    visible bigint := (SELECT count(*) FROM refundable AS r WHERE r.sale = sale);
    locked bigint := (SELECT count(*) FROM (
        SELECT FROM refundable AS r WHERE r.sale = sale ORDER BY r.line, r.part FOR NO KEY UPDATE) AS sold);
    problem text := CASE
        WHEN sale IS NULL OR refund IS NULL OR refund = '' THEN 'sale and refund must not be NULL, and refund must not be empty'
        WHEN visible = 0 THEN 'sale "' || sale || '" is not in refundable'
        WHEN locked < visible THEN 'sale "' || sale || '" has parts that a policy does not let you update'
        WHEN NOT row_security_active('refundable') THEN NULL
        WHEN NOT penny_is_whole_sale(
            sale, ARRAY(SELECT ROW(r.ctid, r.xmin)::text FROM refundable AS r WHERE r.sale = sale ORDER BY r.ctid))
            THEN 'sale "' || sale || '" has parts that a policy hides from you' END;
BEGIN
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = problem;
    END IF;
END $$;

-- Locks a sale, and says whether this key is new to it. Otherwise the request must be the one that the key first had.
CREATE OR REPLACE FUNCTION penny_is_new_refund(sale text, refund text, request bytea) RETURNS boolean
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
#variable_conflict use_variable
DECLARE
    earlier record;
BEGIN
    PERFORM penny_lock_sale(sale, refund);
    SELECT p.request, p.cancelled INTO earlier FROM refund_parts AS p WHERE (p.sale, p.refund) = (sale, refund) LIMIT 1;
    IF earlier.cancelled OR earlier.request <> request THEN
        RAISE invalid_parameter_value USING HINT = 'Give each refund a key of its own.',
            MESSAGE = 'refund "' || refund || '" of sale "' || sale || '" '
                      || CASE WHEN earlier.cancelled THEN 'was cancelled' ELSE 'was booked with other arguments' END;
    END IF;
    RETURN NOT FOUND;
END $$;

-- Checks a sale, and gives what is left of each line and of its parts. "names" has one number for each name of a part.
CREATE OR REPLACE FUNCTION penny_parts_left(sale text, scale int)
RETURNS TABLE (line int, units_sold numeric, units_left numeric, parts text[], names int[], amounts numeric[], rests numeric[])
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
#variable_conflict use_variable
DECLARE
    problem text;
    is_negative boolean;
BEGIN
    IF (scale BETWEEN -30 AND 30) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'scale must be from -30 to 30, and not NULL';
    END IF;
    FOR line, units_sold, units_left, parts, names, amounts, rests, is_negative, problem IN
        SELECT sold.line, min(quantity), min(quantity - returned), array_agg(part ORDER BY name), array_agg(name ORDER BY name),
               array_agg(amount ORDER BY name), array_agg(amount - refunded ORDER BY name),
               least(sum(amount), sum(amount - refunded)) < 0,
               CASE WHEN min(quantity) <> max(quantity) THEN 'has parts that disagree on its quantity'
                    WHEN min(returned) <> max(returned) THEN 'has parts that disagree on the units returned'
                    WHEN bool_or(amount <> trunc(amount, scale) OR refunded <> trunc(refunded, scale))
                        THEN 'has an amount that is finer than a scale of ' || scale END
        FROM (SELECT r.line, r.part, r.quantity, r.amount, r.returned, r.refunded,
                     dense_rank() OVER (ORDER BY r.part COLLATE "C")::int AS name
              FROM refundable AS r WHERE r.sale = sale) AS sold
        GROUP BY sold.line
    LOOP
        IF problem IS NOT NULL THEN
            RAISE invalid_parameter_value USING MESSAGE = 'line ' || line || ' of sale "' || sale || '" ' || problem;
        ELSIF is_negative THEN
            RAISE invalid_parameter_value USING MESSAGE = 'line ' || line || ' of sale "' || sale || '" adds up to less than zero',
                DETAIL = 'Returning the other lines would pay out more than was paid.',
                HINT = 'Spread a coupon over the lines first, as a negative part of each.';
        END IF;
        RETURN NEXT;
    END LOOP;
END $$;

-- Adds to what has gone back of one part.
CREATE OR REPLACE FUNCTION penny_give_back(sale text, line int, part text, units numeric, money numeric) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
#variable_conflict use_variable
BEGIN
    UPDATE refundable AS r SET returned = r.returned + units, refunded = r.refunded + money
    WHERE (r.sale, r.line, r.part) = (sale, line, part);
    IF NOT FOUND THEN
        RAISE invalid_parameter_value USING MESSAGE = 'line ' || line || ' of sale "' || sale
            || '" has a part that a policy or a trigger does not let you update';
    END IF;
END $$;

CREATE OR REPLACE FUNCTION penny_book_part(sale text, refund text, request bytea, line int, part text, units numeric, money numeric)
RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    PERFORM penny_give_back(sale, line, part, units, money);
    -- With RETURNING, a policy that would hide the row from its caller is an error.
    INSERT INTO refund_parts AS p (sale, refund, request, line, part, quantity, amount)
    VALUES (sale, refund, request, line, part, units, money) RETURNING p.amount INTO money;
END $$;

CREATE OR REPLACE FUNCTION penny_booked(sale text, refund text) RETURNS TABLE (line int, part text, amount numeric)
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
#variable_conflict use_variable
BEGIN
    RETURN QUERY SELECT p.line, p.part, p.amount FROM refund_parts AS p
                 WHERE (p.sale, p.refund) = (sale, refund) ORDER BY p.line, p.part COLLATE "C";
END $$;

-- Spreads a total over these lines, or over all of them if that is NULL, as the same fraction of every part.
CREATE OR REPLACE FUNCTION penny_book_money(sale text, total numeric, scale int, refund text, lines int[])
RETURNS TABLE (line int, part text, amount numeric) LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
#variable_conflict use_variable
DECLARE
    request bytea := sha256(convert_to(
        ROW('money', trim_scale(total), scale, ARRAY(SELECT DISTINCT n FROM unnest(lines) AS n ORDER BY n))::text, 'UTF8'));
    cells record;
    unit numeric;
    problem text;
BEGIN
    IF penny_is_new_refund(sale, refund, request) THEN
        SELECT array_agg(number) AS numbers, array_agg(place) AS places, array_agg(cell.part) AS parts, array_agg(name) AS names,
               array_agg(rest * total) AS shares, sum(rest) AS most, min(number) FILTER (WHERE name IS NULL) AS unknown
        INTO cells
        FROM (SELECT number, row_number() OVER (ORDER BY number)::int AS place, sold.parts, sold.names, sold.rests
              FROM penny_parts_left(sale, scale) AS sold (number)
                   FULL JOIN (SELECT DISTINCT unnest(lines), TRUE) AS asked (number, is_asked) USING (number)
              WHERE lines IS NULL OR is_asked) AS chosen
             LEFT JOIN unnest(chosen.parts, chosen.names, chosen.rests) AS cell (part, name, rest) ON TRUE;
        problem := CASE
            WHEN (total > 0 AND total < 'Infinity') IS NOT TRUE THEN 'total must be positive and finite, and not NULL'
            WHEN total <> trunc(total, scale) THEN 'total is finer than a scale of ' || scale
            WHEN cells.unknown IS NOT NULL THEN 'line ' || cells.unknown || ' of sale "' || sale || '" is not in refundable'
            WHEN total > cells.most THEN 'sale "' || sale || '" has ' || cells.most || ' left to refund'
                || CASE WHEN lines IS NULL THEN '' ELSE ' on those lines' END || ', and not ' || total END;
        IF problem IS NOT NULL THEN
            RAISE invalid_parameter_value USING MESSAGE = problem;
        END IF;
        unit := ('1e' || -scale)::numeric;
        PERFORM penny_book_part(sale, refund, request, number, cell.part, 0, units * unit)
        FROM unnest(cells.numbers, cells.parts, penny_round_both_ways(cells.places, cells.names, cells.shares, cells.most * unit))
            AS cell (number, part, units);
    END IF;
    RETURN QUERY SELECT * FROM penny_booked(sale, refund);
END $$;
