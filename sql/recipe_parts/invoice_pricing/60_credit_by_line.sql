---- What goes back of a price_sale ----

-- The taxes of a note, as negative amounts in the order of the lines and the names, and how much of them was added to the
-- amounts. "staying" has the fraction of each line that will stay, or NULL where the note leaves it alone. That needs no
-- per cent and no mode, only what was charged. A refund also says what fraction of those lines it takes.
CREATE OR REPLACE FUNCTION penny_line_taxes_back(
    documents priced_document[], sale penny_open_line[], staying numeric[], taken numeric, decimals int,
    OUT taxes line_tax[], OUT added_tax numeric
) LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    unit numeric := ('1e-' || decimals)::numeric;
BEGIN
    WITH charged AS (
        SELECT line, own.category AS name, own.rate AS percent, sum(own.tax) FILTER (WHERE turn = 0) AS sold, sum(own.tax) AS rest
        FROM unnest(documents) AS document, unnest(document.items) AS item, unnest(line_taxes) AS own
        GROUP BY line, own.category, own.rate
    ), joined AS MATERIALIZED (
        SELECT line, name, percent, includes_tax, sold, rest, staying[ordinality] AS stays
        FROM charged FULL JOIN unnest(sale) WITH ORDINALITY USING (line)
    ), exact AS (
        -- Over a long sale, what the lines are ahead or behind adds up. A refund nets that, and makes good a unit at most.
        SELECT line, name, percent, includes_tax, rest, share, sum(sold) OVER names AS sold_in_all, sum(share) OVER names AS shares,
               greatest(least(sum(wanted) OVER names, sum(rest) OVER names * taken + unit), 0) AS refundable
        FROM joined, LATERAL (SELECT rest - round(sold * stays, 20)) AS unbounded (wanted),
             LATERAL (SELECT CASE WHEN stays = 0 THEN rest ELSE greatest(wanted, 0) END) AS bounded (share)
        WHERE name IS NOT NULL AND stays IS NOT NULL WINDOW names AS (PARTITION BY name)
    ), runs AS MATERIALIZED (
        -- Each name has one running total, in which each per cent has a run of its own. Equal taxes take the same order.
        SELECT line, name, percent, includes_tax, min(percent) OVER (PARTITION BY sold_in_all, line) AS run,
               CASE WHEN taken < 1 AND refundable < shares THEN div(share * refundable * 1e20, shares) * 1e-20
                    ELSE share END AS share
        FROM exact
    ), rounded AS MATERIALIZED (
        SELECT line, name, percent, includes_tax, penny_running_part(
                   sum(share) OVER (PARTITION BY name ORDER BY run, line), share, 1, decimals, 'half_ceiling') AS back
        FROM runs
    )
    SELECT coalesce(array_agg(line_tax(name, percent, line, -back) ORDER BY line, lower(name COLLATE "C")), '{}'),
           coalesce(sum(back) FILTER (WHERE NOT includes_tax), 0)
    INTO taxes, added_tax FROM rounded;
END $$;

-- A refund of this much of the worth of the lines that have units. It finds the taxes first, and the amounts take the rest.
CREATE OR REPLACE FUNCTION penny_refund_by_line(
    documents priced_document[], sale penny_open_line[], units numeric[], taken numeric, worth numeric, decimals int,
    OUT amounts numeric[], OUT taxes line_tax[]
) LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    fraction numeric := CASE WHEN taken = worth THEN 1 ELSE round_div(taken, worth, 50, 'toward_zero') END;
    back record := penny_line_taxes_back(documents, sale, ARRAY(
        SELECT (1 - fraction) * CASE WHEN units[ordinality] IS NULL THEN NULL WHEN fraction = 1 THEN 0
                                     WHEN worth_sold = 0 THEN round_div(units_left, unit_divisor, 50, 'toward_zero')
                                     ELSE round_div(worth_left, worth_sold, 50, 'toward_zero') END
        FROM unnest(sale) WITH ORDINALITY ORDER BY ordinality), fraction, decimals);
    most numeric := (SELECT sum(amount_left) FROM unnest(sale) WITH ORDINALITY WHERE units[ordinality] IS NOT NULL);
    rest numeric := greatest(least(taken - back.added_tax, most), 0);
BEGIN
    taxes := back.taxes;
    amounts := ARRAY(
        SELECT CASE WHEN fraction = 1 OR most = 0 THEN could ELSE penny_running_part(
                   sum(could) OVER (ORDER BY line) * rest, could * rest, most, decimals, 'half_ceiling') END
        FROM unnest(sale) WITH ORDINALITY, LATERAL (SELECT amount_left * (units[ordinality] IS NOT NULL)::int) AS chosen (could)
        ORDER BY line);
END $$;
