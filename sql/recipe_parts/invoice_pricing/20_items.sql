---- Items ----

-- The helpers of this recipe run under the settings of the function that you call, since setting them again would be slow.
-- Throughout, scale(x) is NULL for NULL, NaN and the infinities.

CREATE OR REPLACE FUNCTION penny_trimmed(typed text) RETURNS text IMMUTABLE PARALLEL SAFE
RETURN regexp_replace(typed COLLATE "C", $re$^[\s\u00a0]+|[\s\u00a0]+\Z$re$, '', 'g');

CREATE OR REPLACE FUNCTION penny_line_kind(quantity numeric, amount numeric) RETURNS text IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN amount < 0 OR amount = 0 AND quantity < 0 THEN 'negative' WHEN quantity > 0 THEN 'goods' ELSE 'charge' END;

-- Checks each item for the caller of that name, and gives its amount. The result is in the order of the lines, and has each
-- amount as its net.
CREATE OR REPLACE FUNCTION penny_priced_items(items billable_item[], decimals int, caller text) RETURNS priced_item[]
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    item billable_item;
    previous int;
    problem text := CASE
        WHEN caller = 'price_sale' AND cardinality(items) > 100000 THEN 'items must hold from 1 to 100,000 items'
        WHEN (cardinality(items) BETWEEN 1 AND 1000000) IS NOT TRUE THEN 'items must hold from 1 to 1,000,000 items'
        WHEN (decimals BETWEEN 0 AND 3) IS NOT TRUE THEN 'decimals must be from 0 to 3' END;
    amount numeric;
    priced priced_item[] := '{}';
BEGIN
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = problem;
    END IF;
    FOR item IN SELECT * FROM unnest(items) ORDER BY line LOOP
        -- The commonest code needs no cleaning, which takes longer than the arithmetic.
        IF item.category <> 'S' THEN
            item.category := upper(penny_trimmed(item.category) COLLATE "C");
        END IF;
        problem := CASE
            WHEN item.line IS NULL THEN 'must have a number'
            WHEN item.line = previous THEN 'is given twice'
            WHEN scale(item.quantity) IS NULL THEN 'must have a finite quantity'
            WHEN scale(item.price) IS NULL OR item.price < 0 THEN 'must have a finite price that is not negative'
            WHEN item.includes_tax IS NULL THEN 'must say in includes_tax whether its price includes tax'
            WHEN item.base_quantity <= 0 OR item.base_quantity >= 'Infinity' THEN 'must have a finite base_quantity above zero'
            WHEN item.adjustment <> trunc(item.adjustment, decimals) OR abs(item.adjustment) >= 'Infinity'
                THEN 'must have a finite adjustment of at most ' || decimals || ' decimals'
            WHEN caller <> 'price_invoice' THEN CASE WHEN caller = 'price_sale' AND num_nonnulls(item.category, item.rate) > 0
                THEN 'must have no category and no rate, since price_sale takes those from taxes' END
            WHEN item.rate >= 'Infinity' THEN 'must have a finite rate'
            WHEN item.category = 'S' THEN CASE
                WHEN item.rate >= 0.3 THEN NULL
                WHEN (item.rate > 0) IS NOT TRUE THEN 'must have a rate above zero in category S'
                -- A dump must restore a generated column that 0.7.0 filled, and pg_dump turns both of these off.
                WHEN current_setting('check_function_bodies')::boolean OR current_setting('row_security')::boolean
                    THEN 'must have its rate in per cent, such as 19, and not ' || item.rate END
            WHEN item.category IN ('L', 'M', 'B')
                THEN CASE WHEN (item.rate >= 0) IS NOT TRUE THEN 'must have a rate of 0 or more' END
            WHEN item.category IN ('Z', 'E', 'AE', 'K', 'G')
                THEN CASE WHEN (item.rate = 0) IS NOT TRUE THEN 'must have a rate of 0 in category ' || item.category END
            WHEN item.category = 'O' THEN CASE WHEN item.rate <> 0 THEN 'must have no rate in category O' END
            ELSE 'must have one of the categories S, Z, E, AE, K, G, O, L, M and B' END;
        IF problem IS NOT NULL THEN
            RAISE invalid_parameter_value USING MESSAGE = coalesce('line ' || item.line, 'each line') || ' ' || problem;
        END IF;
        amount := CASE WHEN item.base_quantity IS NULL THEN round(item.quantity * item.price, decimals)
                       ELSE round_div(item.quantity * item.price, item.base_quantity, decimals, 'half_up') END
                  + coalesce(trunc(item.adjustment, decimals), 0);
        priced := priced || ROW(item.line, item.category, CASE WHEN item.category <> 'O' THEN trim_scale(item.rate) END,
                                item.includes_tax, item.quantity, amount, amount, NULL)::priced_item;
        previous := item.line;
    END LOOP;
    RETURN priced;
END $$;

CREATE OR REPLACE FUNCTION penny_require_lines(lines int[]) RETURNS void LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
    IF (cardinality(lines) > 0 AND num_nulls(VARIADIC lines) = 0) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'lines must not be empty or NULL, or hold a NULL';
    END IF;
END $$;
