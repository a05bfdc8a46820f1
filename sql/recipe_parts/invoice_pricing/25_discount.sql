---- A discount on the whole order ----

-- Shares it among these lines, or among all that are above zero if that is NULL.
CREATE OR REPLACE FUNCTION penny_spread_discount(items billable_item[], discount numeric, decimals int, lines int[])
RETURNS billable_item[] LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    priced priced_item[] := penny_priced_items(items, decimals, 'spread_discount');
    weights numeric[];
    problem text;
    shares numeric[];
BEGIN
    -- Here and below, a full join cannot be a nested loop, which would be quadratic.
    SELECT array_agg(weight ORDER BY line), CASE
               WHEN (discount >= 0 AND discount < 'Infinity' AND discount = trunc(discount, decimals)) IS NOT TRUE
                   THEN 'the amount of a discount must be 0 or more, with at most ' || decimals || ' decimals'
               WHEN min(fault) IS NOT NULL THEN min(fault)
               WHEN count(DISTINCT includes_tax) FILTER (WHERE weight > 0) > 1
                   THEN 'the lines of a discount must not mix prices with and without tax'
               WHEN discount > sum(weight)
                   THEN 'the amount of a discount is ' || discount || ', but its lines come to ' || sum(weight) END
    INTO weights, problem
    FROM unnest(priced) AS item
         FULL JOIN (SELECT line, count(*) AS times FROM unnest(lines) AS line GROUP BY line) AS asked USING (line),
         LATERAL (SELECT CASE WHEN amount > 0 AND (lines IS NULL OR times > 0) THEN amount ELSE 0 END,
                         'line ' || line || CASE WHEN times > 1 THEN ' is given twice'
                                                 WHEN amount IS NULL THEN ' is not among the items'
                                                 WHEN amount < 0 AND times > 0 THEN ' is negative, and can take no discount' END
                 ) AS weighed (weight, fault);
    IF problem IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = problem;
    ELSIF discount = 0 THEN
        RETURN items;
    END IF;
    shares := allocate(discount, weights, decimals);
    RETURN ARRAY(
        SELECT billable_item(line, quantity, price, category, rate, includes_tax, base_quantity,
                             CASE WHEN shares[place] = 0 THEN adjustment ELSE coalesce(adjustment, 0) - shares[place] END)
        FROM (SELECT *, row_number() OVER (ORDER BY line) AS place FROM unnest(items) WITH ORDINALITY) AS item ORDER BY ordinality);
END $$;

CREATE OR REPLACE FUNCTION spread_discount(items billable_item[], amount numeric, decimals int) RETURNS billable_item[]
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN penny_spread_discount(items, amount, decimals, NULL);
END $$;

CREATE OR REPLACE FUNCTION spread_discount(items billable_item[], amount numeric, decimals int, lines int[]) RETURNS billable_item[]
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    PERFORM penny_require_lines(lines);
    RETURN penny_spread_discount(items, amount, decimals, lines);
END $$;
