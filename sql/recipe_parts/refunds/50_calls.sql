---- The functions to call ----

-- Each updates its parts one by one. A scan of the table for each would be quadratic, and a plan that was cached while the
-- table was small would make one. Turning scans off would start JIT, so that is off too.

-- Goods that come back. A line that is named twice returns both quantities.
CREATE OR REPLACE FUNCTION book_return(sale text, lines int[], quantities numeric[], scale int, refund text)
RETURNS TABLE (line int, part text, amount numeric)
LANGUAGE plpgsql SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off AS $$
#variable_conflict use_variable
DECLARE
    problem text := CASE
        WHEN (cardinality(lines) > 0 AND num_nulls(VARIADIC lines) = 0) IS NOT TRUE
            THEN 'lines must not be empty or NULL, or hold a NULL'
        WHEN (0 < ALL (quantities) AND 'Infinity' > ALL (quantities)) IS NOT TRUE
            THEN 'quantities must be positive and finite, and not NULL'
        WHEN cardinality(lines) <> cardinality(quantities) THEN 'lines and quantities must have the same length' END;
    request bytea := sha256(convert_to(ROW('goods', scale, ARRAY(
        SELECT ROW(n, trim_scale(sum(units))) FROM unnest(lines, quantities) AS given (n, units)
        GROUP BY n ORDER BY n))::text, 'UTF8'));
    back record;
    amounts numeric[];
    owed numeric[];
    -- For each name, how much less than its exact share it has given back so far.
    behind numeric[] := '{}';
BEGIN
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = problem;
    ELSIF penny_is_new_refund(sale, refund, request) THEN
        FOR back IN
            SELECT * FROM penny_parts_left(sale, scale) AS sold (number)
                FULL JOIN (SELECT n, sum(units) FROM unnest(lines, quantities) AS given (n, units)
                           GROUP BY n) AS asked (number, units)
                USING (number) ORDER BY number
        LOOP
            CONTINUE WHEN back.units IS NULL;
            IF (back.units <= back.units_left) IS NOT TRUE THEN
                RAISE invalid_parameter_value USING MESSAGE = 'line ' || back.number || ' of sale "' || sale || '" '
                    || coalesce('has ' || back.units_left || ' left to return, and not ' || back.units, 'is not in refundable');
            END IF;
            owed := '{}';
            FOR n IN 1..cardinality(back.names) LOOP
                owed[n] := coalesce(behind[back.names[n]], 0);
            END LOOP;
            amounts := penny_returned_parts(back.amounts, back.rests, owed, back.units, back.units_sold, back.units_left, scale);
            FOR n IN 1..cardinality(back.names) LOOP
                PERFORM penny_book_part(sale, refund, request, back.number, back.parts[n], back.units, amounts[n]);
                behind[back.names[n]] := owed[n] - amounts[n]
                                         + round_div(back.rests[n] * back.units, back.units_left, scale + 9, 'half_even');
            END LOOP;
        END LOOP;
    END IF;
    RETURN QUERY SELECT * FROM penny_booked(sale, refund);
END $$;

-- Money alone, such as a goodwill refund. It is spread by what is left of each part of each line.
CREATE OR REPLACE FUNCTION book_refund(sale text, total numeric, scale int, refund text)
RETURNS TABLE (line int, part text, amount numeric)
LANGUAGE plpgsql SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off AS $$
BEGIN
    RETURN QUERY SELECT * FROM penny_book_money(sale, total, scale, refund, NULL);
END $$;

-- The same over these lines alone.
CREATE OR REPLACE FUNCTION book_refund(sale text, total numeric, scale int, refund text, lines int[])
RETURNS TABLE (line int, part text, amount numeric)
LANGUAGE plpgsql SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off AS $$
BEGIN
    IF (cardinality(lines) > 0 AND num_nulls(VARIADIC lines) = 0) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'lines must not be empty or NULL, or hold a NULL';
    END IF;
    RETURN QUERY SELECT * FROM penny_book_money(sale, total, scale, refund, lines);
END $$;

-- Takes a refund back, as when the provider declines it, and keeps its record. A second call does nothing.
CREATE OR REPLACE FUNCTION cancel_refund(sale text, refund text) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off AS $$
#variable_conflict use_variable
DECLARE
    booked record;
    is_cancelled boolean;
BEGIN
    PERFORM penny_lock_sale(sale, refund);
    FOR booked IN
        UPDATE refund_parts AS p SET cancelled = TRUE WHERE (p.sale, p.refund) = (sale, refund) AND NOT p.cancelled
        RETURNING p.line, p.part, p.quantity, p.amount
    LOOP
        PERFORM penny_give_back(sale, booked.line, booked.part, -booked.quantity, -booked.amount);
    END LOOP;
    is_cancelled := (SELECT every(p.cancelled) FROM refund_parts AS p WHERE (p.sale, p.refund) = (sale, refund));
    IF is_cancelled IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'refund "' || refund || '" of sale "' || sale || '" '
            || CASE WHEN is_cancelled IS NULL THEN 'is not in refund_parts'
                    ELSE 'has rows that a policy does not let you update' END;
    END IF;
END $$;
