---- Arithmetic ----

-- Rounds a table of quotients to whole numbers, so that each cell and the sum of each row and of each column go to one of
-- their two neighbours. Rows and columns are numbered from 1, and all the cells must add up to a whole number.
--
-- With the negated sums as one more row and column, every row and column adds up to zero. Each fractional cell links its row to
-- its column. Where the links close a cycle, we add and subtract in turn around it, until one of its cells is whole. That
-- changes no sum. A row or a column cannot hold just one fraction, so none is left once no cycle is.
CREATE OR REPLACE FUNCTION penny_round_both_ways(cell_rows int[], cell_columns int[], dividends numeric[], divisor numeric)
RETURNS numeric[] LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS $$
DECLARE
    row_node int[];
    column_node int[];
    cells numeric[];
    -- For each row and column, the cell that leads toward the root of its tree.
    toward int[];
    cycle int[];
    node int;
    link int;
    next_link int;
    rest numeric;
    up numeric;
    down numeric;
BEGIN
    -- Rows get odd numbers, and columns even ones. The columns' sums come last, which takes them to the nearer neighbour if it can.
    SELECT array_agg(2 * coalesce(r, 0) + 1 ORDER BY place, r, c), array_agg(2 * coalesce(c, 0) + 2 ORDER BY place, r, c),
           array_agg(cell ORDER BY place, r, c)
    INTO row_node, column_node, cells
    FROM (SELECT place, r, c, sum(dividend) * CASE WHEN place IS NULL THEN -1 ELSE 1 END AS cell
          FROM unnest(cell_rows, cell_columns, dividends) WITH ORDINALITY AS given (r, c, dividend, place)
          GROUP BY GROUPING SETS ((place, r, c), r, c)) AS bordered;
    toward := array_fill(NULL::int, ARRAY[(SELECT max(number) FROM unnest(row_node || column_node) AS number)]);
    FOR newest IN 1..cardinality(cells) LOOP
        CONTINUE WHEN mod(cells[newest], divisor) = 0;
        -- Turn the path from this cell's row to its root round, so that it leads through this cell.
        node := row_node[newest];
        link := newest;
        WHILE mod(cells[link], divisor) <> 0 LOOP
            next_link := toward[node];
            toward[node] := link;
            link := next_link;
            node := row_node[link] + column_node[link] - node;
        END LOOP;
        -- Follow that path, and note how far its cells could move either way.
        cycle := '{}';
        node := row_node[newest];
        up := divisor;
        down := divisor;
        LOOP
            link := toward[node];
            -- Cells that are reached from a row go one way, and those that are reached from a column go the other.
            rest := mod(mod(cells[link] * (2 * mod(node, 2) - 1), divisor) + divisor, divisor);
            EXIT WHEN coalesce(rest, 0) = 0;
            cycle := cycle || link;
            up := least(up, divisor - rest);
            down := least(down, rest);
            node := row_node[link] + column_node[link] - node;
            IF node = row_node[newest] THEN
                FOR n IN 1..cardinality(cycle) LOOP
                    cells[cycle[n]] := cells[cycle[n]] + CASE WHEN up <= down THEN up ELSE -down END * (2 * mod(n, 2) - 1);
                END LOOP;
                EXIT;
            END IF;
        END LOOP;
    END LOOP;
    RETURN ARRAY(SELECT div(cell, divisor) FROM unnest(cells[1 : cardinality(dividends)]) AS cell);
END $$;

-- The parts of a returned line. Each gives its share of what is left of it, rounded down or up. While only goods have come back,
-- they add up to what makes all the line's returns its exact share, rounded once, and the odd units go to the parts that are
-- furthest behind. Otherwise they add up to its rounded share, and those go to the largest remainders. But a name that is a
-- whole unit behind over the earlier lines comes first, or else a long return could give back none of a small part.
CREATE OR REPLACE FUNCTION penny_returned_parts(
    sold numeric[], rests numeric[], behind numeric[], units numeric, units_sold numeric, units_left numeric, scale int
) RETURNS numeric[] LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS $$
DECLARE
    unit numeric := ('1e' || -scale)::numeric;
    line_sold numeric := (SELECT sum(amount) FROM unnest(sold) AS amount);
    line_left numeric := (SELECT sum(rest) FROM unnest(rests) AS rest);
    follows_units boolean := abs(line_left * units_sold - line_sold * units_left) < unit * units_sold;
    total numeric := round_div(line_left * units, units_left, scale, 'half_up');
BEGIN
    IF follows_units THEN
        total := round_div(line_left * units_sold - line_sold * (units_left - units), units_sold, scale, 'half_ceiling');
        total := least(greatest(total, round_div(line_left * units, units_left, scale, 'floor')),
                       round_div(line_left * units, units_left, scale, 'ceiling'));
    END IF;
    RETURN ARRAY(
        SELECT low + CASE WHEN row_number() OVER claims * unit <= total - sum(low) OVER () THEN unit ELSE 0 END
        FROM unnest(sold, rests, behind) WITH ORDINALITY AS given (amount, rest, owed, place),
             round_div(rest * units, units_left, scale, 'floor') AS low,
             LATERAL (SELECT rest * units - low * units_left,
                             (rest - low) * units_sold - amount * (units_left - units)) AS cut (remainder, short_of_exact)
        WINDOW claims AS (ORDER BY remainder = 0, trunc(owed, scale) DESC,
                                   CASE WHEN follows_units THEN short_of_exact ELSE remainder END DESC,
                                   CASE WHEN rest < 0 THEN -place ELSE place END)
        ORDER BY place);
END $$;
