---- The invoice whose tax belongs to a rate, as in EN 16931 ----

-- The tax on a net amount, with ties away from zero. The views of 0.7.0's invoices.sql call it too.
CREATE OR REPLACE FUNCTION penny_tax(net numeric, rate numeric, decimals int) RETURNS numeric IMMUTABLE PARALLEL SAFE
RETURN round(net * coalesce(rate, 0) * 0.01, decimals);

-- The invoice of either kind, with what is due of its total.
CREATE OR REPLACE FUNCTION penny_invoice(
    items priced_item[], taxes priced_tax[], decimals int, net numeric, tax numeric, total numeric, prepaid numeric, step numeric
) RETURNS priced_document LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    paid numeric := trunc(coalesce(prepaid, 0), decimals);
    due numeric := total - paid;
BEGIN
    IF prepaid <> paid OR scale(paid) IS NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = 'prepaid must be finite, and fit the decimals';
    ELSIF step <> trunc(step, decimals) OR step <= 0 OR step >= 'Infinity' THEN
        RAISE invalid_parameter_value USING MESSAGE = 'step must be above zero, and fit the decimals';
    ELSIF step IS NOT NULL THEN
        step := trunc(step, decimals);
        -- A tie goes the way that it would with nothing prepaid, so that paying what is due leaves nothing due.
        due := round_step(due, step, CASE WHEN due * total > 0 THEN 'half_away_from_zero' ELSE 'half_toward_zero' END);
    END IF;
    RETURN ROW(0, NULL, decimals, step, net, tax, paid, due - (net + tax - paid), due, items, taxes,
               trunc(0, decimals), NULL, NULL, NULL)::priced_document;
END $$;

CREATE OR REPLACE FUNCTION price_invoice(
    items billable_item[], decimals int,
    prepaid numeric DEFAULT NULL, step numeric DEFAULT NULL, booked_total numeric DEFAULT NULL
) RETURNS priced_document
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    priced priced_item[] := penny_priced_items(items, decimals, 'price_invoice');
    taxes priced_tax[] := '{}';
    one_rate record;
    place int;
    nets numeric[];
    taxable numeric;
    rate_tax numeric;
    net numeric := 0;
    tax numeric := 0;
    -- What the customer is told: the amounts, and the tax on those that do not include it.
    total numeric := 0;
BEGIN
    FOR one_rate IN
        SELECT category, coalesce(rate, 0) AS rate, sum(amount) AS amount,
               coalesce(sum(amount) FILTER (WHERE NOT includes_tax), 0) AS without_tax,
               array_agg(ordinality ORDER BY ordinality) FILTER (WHERE includes_tax) AS with_tax
        FROM unnest(priced) WITH ORDINALITY AS item
        GROUP BY item.category, item.rate ORDER BY item.category, item.rate
    LOOP
        taxable := one_rate.without_tax;
        total := total + one_rate.amount + penny_tax(taxable, one_rate.rate, decimals);
        -- Tax is taken out of the sum of the amounts that include it, and their nets add up to what is left.
        IF one_rate.with_tax IS NOT NULL THEN
            nets := '{}';
            FOREACH place IN ARRAY one_rate.with_tax LOOP
                nets := nets || priced[place].amount * 100;
            END LOOP;
            nets := round_div_array_to_total(nets, array_fill(100 + one_rate.rate, ARRAY[cardinality(nets)]), decimals, 'half_up');
            FOR n IN 1..cardinality(nets) LOOP
                priced[one_rate.with_tax[n]].net := nets[n];
                taxable := taxable + nets[n];
            END LOOP;
        END IF;
        rate_tax := penny_tax(taxable, one_rate.rate, decimals);
        taxes := taxes || ROW(one_rate.category, one_rate.rate, taxable, rate_tax)::priced_tax;
        net := net + taxable;
        tax := tax + rate_tax;
    END LOOP;

    IF booked_total IS NOT NULL THEN
        IF booked_total <> trunc(booked_total, decimals) OR scale(booked_total) IS NULL THEN
            RAISE invalid_parameter_value USING MESSAGE = 'booked_total must be finite, and fit the decimals';
        ELSIF abs(booked_total - total) > 3 * cardinality(items) * ('1e-' || decimals)::numeric THEN
            RAISE invalid_parameter_value USING MESSAGE = 'booked_total is ' || booked_total || ', but the items come to ' || total,
                HINT = 'That is too far apart to be rounding. Check whether the items have changed since the total was booked.';
        END IF;
        total := trunc(booked_total, decimals);
    END IF;
    RETURN penny_invoice(priced, taxes, decimals, net, tax, total, prepaid, step);
END $$;
