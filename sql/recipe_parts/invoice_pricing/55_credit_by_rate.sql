---- What goes back of a price_invoice ----

-- Adds the negative lines to what goes back. A rate's goods bear them up to their own value, and its charges bear what is over.
CREATE OR REPLACE FUNCTION penny_with_allowances(
    sale penny_open_line[], INOUT units numeric[], INOUT amounts numeric[], decimals int
) LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    unit numeric := ('1e-' || decimals)::numeric;
    allowance record;
BEGIN
    IF NOT EXISTS (SELECT FROM unnest(sale) WHERE kind = 'negative' AND category IS NOT NULL) THEN
        RETURN;
    END IF;
    FOR allowance IN
        WITH weighed AS (
            -- The weight puts prices with and without tax on one footing.
            SELECT sold.*, unnest AS amount_back, ordinality::int AS place, weight,
                   coalesce(sum(amount_sold * weight) FILTER (WHERE kind = 'goods') OVER rates, 0) AS goods,
                   coalesce(sum(amount_sold * weight) FILTER (WHERE kind = 'charge') OVER rates, 0) AS charges,
                   coalesce(sum(-amount_sold * weight) FILTER (WHERE kind = 'negative') OVER rates, 0) AS allowances
            FROM unnest(sale, amounts) WITH ORDINALITY AS sold,
                 LATERAL (SELECT CASE WHEN includes_tax THEN 100 ELSE 100 + coalesce(rate, 0) END) AS gross (weight)
            WINDOW rates AS (PARTITION BY category, rate)
        ), borne AS (
            -- What the rate's lines bore when they were sold, bear now, and will bear, each times goods times charges.
            SELECT *, sum(amount_sold * bears) OVER rates AS at_first, sum(amount_left * bears) OVER rates AS before,
                   sum((amount_left - amount_back) * bears) OVER rates AS after
            FROM weighed, LATERAL (SELECT weight * CASE kind
                WHEN 'goods' THEN least(allowances, goods) * coalesce(nullif(charges, 0), 1)
                WHEN 'charge' THEN least(greatest(allowances - goods, 0), charges) * coalesce(nullif(goods, 0), 1)
                ELSE 0 END) AS bearing (bears)
            WINDOW rates AS (PARTITION BY category, rate)
        ), shares AS MATERIALIZED (
            SELECT place, category, rate, includes_tax, CASE WHEN after = 0 THEN units_left END AS all_units,
                   -amount_left AS most,
                   round_div(amount_sold * after, at_first, 20, 'toward_zero') - amount_left AS exact,
                   round_div(amount_left * (after - before), before, 20, 'toward_zero') AS in_proportion
            FROM borne WHERE kind = 'negative' AND after < before
        )
        -- An earlier difference is made good by at most a unit in each note. The odd units go to the largest remainders.
        SELECT place, all_units, low + CASE
                   WHEN share > low
                        AND row_number() OVER claims * unit <= round(sum(wanted) OVER claims, decimals) - sum(low) OVER claims
                   THEN unit ELSE 0 END AS back
        FROM shares, least(greatest(exact, in_proportion - unit), in_proportion + unit, most) AS wanted,
             greatest(wanted, 0) AS share, trunc(share, decimals) AS low
        WINDOW claims AS (PARTITION BY category, rate, includes_tax ORDER BY share - low DESC, place
                          ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)
    LOOP
        units[allowance.place] := coalesce(allowance.all_units, 0);
        amounts[allowance.place] := -allowance.back;
    END LOOP;
END $$;

-- The items of a note. Each gives back the same share of its net as of its amount. A rate's sum of those is rounded in
-- the direction that brings the net that stays nearer to that of the amounts that stay, so small notes cannot drift.
CREATE OR REPLACE FUNCTION penny_rated_items_back(sale penny_open_line[], units numeric[], amounts numeric[], decimals int)
RETURNS priced_item[] LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
    RETURN ARRAY(
        WITH shares AS MATERIALIZED (
            SELECT sold.*, units[ordinality] AS units_back, amount_back,
                   CASE WHEN amount_back = 0 OR NOT includes_tax THEN amount_back
                        ELSE round_div(net_left * amount_back, amount_left, 20, 'toward_zero') END AS share
            FROM unnest(sale) WITH ORDINALITY AS sold, LATERAL (SELECT amounts[ordinality]) AS going (amount_back)
        ), summed AS (
            SELECT *, sum(share) OVER (rates ORDER BY line) AS so_far, sum(net_left - share) OVER rates AS net_staying,
                   sum(amount_left - amount_back) OVER rates AS amount_staying
            FROM shares WINDOW rates AS (PARTITION BY category, rate, includes_tax)
        )
        SELECT ROW(line, category, rate, includes_tax, -units_back, -amount_back, -CASE
                   WHEN share = trunc(share, decimals) THEN trunc(share, decimals)
                   WHEN net_staying > round_div(amount_staying * 100, 100 + coalesce(rate, 0), decimals, 'half_up')
                       THEN penny_running_part(so_far, share, 1, decimals, 'ceiling')
                   ELSE penny_running_part(so_far, share, 1, decimals, 'floor') END, NULL)::priced_item
        FROM summed WHERE units_back IS NOT NULL ORDER BY line);
END $$;

-- The taxes of a note. Each is the tax that is left, less the tax on the net that will be left.
CREATE OR REPLACE FUNCTION penny_rate_taxes_back(documents priced_document[], items priced_item[], decimals int)
RETURNS priced_tax[] LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
    RETURN ARRAY(
        WITH rest AS (
            SELECT category, rate, sum(taxable) AS taxable_left, sum(breakdown.tax) AS tax_left
            FROM unnest(documents) AS document, unnest(document.taxes) AS breakdown GROUP BY category, rate
        ), credited AS (
            SELECT category, coalesce(rate, 0) AS rate, sum(net) AS net FROM unnest(items) GROUP BY 1, 2
        )
        -- After a reversal, too little tax may be left. Even so, a note that is not a rate's last charges none.
        SELECT ROW(category, rate, taxable, CASE WHEN tax > 0 AND taxable <= 0 AND stays > 0 THEN 0 * tax ELSE tax END)::priced_tax
        FROM rest FULL JOIN credited USING (category, rate),
             LATERAL (SELECT coalesce(net, 0 * taxable_left), taxable_left + coalesce(net, 0)) AS nets (taxable, stays),
             LATERAL (SELECT penny_tax(stays, rate, decimals) - tax_left) AS taxed (tax)
        WHERE net IS NOT NULL OR stays = 0 AND tax_left <> 0 ORDER BY category, rate);
END $$;
