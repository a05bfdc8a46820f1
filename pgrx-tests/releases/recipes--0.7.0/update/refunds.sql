-- Updates the recipe refunds.sql of 0.6.0 to that of today. It is one statement, so it runs whole or not at all,
-- and running it again does no harm. Run it with the search_path that you installed the recipe with.
-- Under the PostgreSQL License. The manual's page is docs/recipes.md.
-- "make recipes" joins this file from sql/recipe_updates/ and from the recipe itself.

DO $update$
#variable_conflict use_variable
DECLARE
    ours CONSTANT text := '^(book_(return|refund)|cancel_refund|penny_(round_both_ways|return_parts|lock_sale|is_new_refund'
        '|lines_left|give_back|book_part|booked|book_money))$';
    model CONSTANT name := 'book_refund';
    -- The digests of the functions that this replaces or drops, as each release made them.
    released CONSTANT text[] := '{25c1a8c06a1a, e0e756af58d9, 65c06c058599}';
    old_table CONSTANT text := 'refundable';
    new_table CONSTANT text := 'refund_parts';
    implied CONSTANT jsonb := '{"SELECT": "SELECT", "UPDATE": "INSERT, UPDATE"}';
    home regnamespace := quote_ident(current_schema());
    callers_path text := current_setting('search_path');
    -- A digest of each function's definition, without its schema, its search_path and its white space.
    digests CONSTANT text := $digests$
        SELECT jsonb_object_agg(oid::regprocedure, left(encode(sha256(convert_to(
            regexp_replace(definition, $re$^[^(]*|\n SET search_path [^\n]*|\s$re$, '', 'g'), 'UTF8')), 'hex'), 12))
        FROM pg_proc, pg_get_functiondef(oid) AS definition
        WHERE pronamespace = $1 AND proname ~ $2 AND prokind = 'f' AND definition IS NOT NULL$digests$;
    before jsonb;
    after jsonb;
    command text;
    edited text;
BEGIN

-- Two runs take turns. The key is "pg_penny" in ASCII.
PERFORM pg_advisory_xact_lock(x'70675f70656e6e79'::bigint);
-- Reading the catalog makes this connection notice what the other run has made.
PERFORM FROM pg_class LIMIT 0;
IF NOT EXISTS (SELECT FROM pg_proc WHERE pronamespace = home AND proname = model) THEN
    RAISE undefined_function USING MESSAGE = 'the first schema on the search_path has no ' || model || ' to update',
        HINT = 'Set search_path as it was when you installed the recipe. For a new install, run the file of this name in sql/recipes.';
END IF;
-- The functions keep this path, as they do after a new install.
PERFORM set_config('search_path', concat_ws(', ', home, typnamespace::regnamespace, 'pg_temp'), TRUE)
FROM pg_type WHERE oid = 'rounding_mode'::regtype;
EXECUTE digests INTO before USING home, ours;

IF to_regclass(home::text || '.refund_parts') IS NULL THEN
-- What each refund gave back. Only the functions below write to it.
CREATE TABLE refund_parts (
    sale text,
    refund text,
    line int,
    part text,
    quantity numeric NOT NULL,
    amount numeric NOT NULL,
    cancelled boolean NOT NULL DEFAULT FALSE,
    -- A digest of the call's arguments, which tells a retry from another request.
    request bytea NOT NULL,
    PRIMARY KEY (sale, refund, line, part),
    FOREIGN KEY (sale, line, part) REFERENCES refundable
);

-- A role sees the record of a part only where it sees that part. No other policy can widen a restrictive one. PostgreSQL
-- needs a permissive one too, and since those are joined by OR, ours stands back as soon as you make one.
ALTER TABLE refund_parts ENABLE ROW LEVEL SECURITY;
CREATE POLICY until_yours ON refund_parts USING (NOT EXISTS (
    SELECT FROM pg_catalog.pg_policy
    WHERE polrelid = 'refund_parts'::regclass AND polpermissive AND polname <> 'until_yours'
));
CREATE POLICY with_its_part ON refund_parts AS RESTRICTIVE USING (EXISTS (
    SELECT FROM refundable AS sold
    WHERE (sold.sale, sold.line, sold.part) = (refund_parts.sale, refund_parts.line, refund_parts.part)
    OFFSET 0 -- Otherwise PostgreSQL may read every sale, to hash them.
));

    -- It takes its owner and its users from the table that it serves, and none of your default privileges.
    FOR command IN
        SELECT step.command
        FROM pg_class AS added, pg_class AS old,
             LATERAL (SELECT 1, 'REVOKE ALL ON ' || added.relname || ' FROM ' || coalesce(nullif(grantee, 0)::regrole::text, 'PUBLIC')
                      FROM aclexplode(added.relacl) WHERE grantee <> added.relowner
                      UNION ALL
                      SELECT 2, 'ALTER TABLE ' || added.relname || ' OWNER TO ' || old.relowner::regrole::text
                      UNION ALL
                      SELECT 3, 'GRANT ' || (implied ->> privilege_type) || ' ON ' || added.relname || ' TO '
                                || coalesce(nullif(grantee, 0)::regrole::text, 'PUBLIC')
                      FROM aclexplode(old.relacl) WHERE implied -> privilege_type IS NOT NULL
                      UNION ALL
                      SELECT 4, 'ALTER TABLE ' || added.relname || ' FORCE ROW LEVEL SECURITY' WHERE old.relforcerowsecurity
                     ) AS step (turn, command)
        WHERE added.oid = new_table::regclass AND old.oid = old_table::regclass ORDER BY step.turn
    LOOP
        EXECUTE command;
    END LOOP;
ELSE
    -- A table of your own by that name must not be taken for ours.
    PERFORM p.refund, p.request, p.cancelled FROM refund_parts AS p LIMIT 0;
END IF;

-- Rounds a table of quotients to whole numbers, so that each cell and the sum of each row and of each column go to one of
-- their two neighbours. Rows and columns are numbered from 1, and all the cells must add up to a whole number.
--
-- With the negated sums as one more row and column, every row and column adds up to zero. Each fractional cell links its row to
-- its column. Where the links close a cycle, we add and subtract in turn around it, until one of its cells is whole. That
-- changes no sum. A row or a column cannot hold just one fraction, so none is left once no cycle is.
CREATE OR REPLACE FUNCTION penny_round_both_ways(cell_rows int[], cell_columns int[], dividends numeric[], divisor numeric) RETURNS numeric[]
LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS $$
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

-- The parts of a returned line. They add up to its rounded share, and the odd units go to the largest remainders. But a name
-- that is a whole unit behind over the earlier lines comes first, or else a long return could give back none of a small part.
CREATE OR REPLACE FUNCTION penny_return_parts(rests numeric[], behind numeric[], units numeric, units_left numeric, scale int)
RETURNS numeric[] LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS $$
DECLARE
    unit numeric := ('1e' || -scale)::numeric;
    total numeric := round_div((SELECT sum(rest) FROM unnest(rests) AS rest) * units, units_left, scale, 'half_up');
BEGIN
    RETURN ARRAY(
        SELECT low + CASE WHEN row_number() OVER claims * unit <= total - sum(low) OVER () THEN unit ELSE 0 END
        FROM unnest(rests, behind) WITH ORDINALITY AS given (rest, owed, place), round_div(rest * units, units_left, scale, 'floor') AS low,
             LATERAL (SELECT rest * units - low * units_left) AS cut (remainder)
        WINDOW claims AS (ORDER BY remainder = 0, trunc(owed, scale) DESC, remainder DESC, CASE WHEN rest < 0 THEN -place ELSE place END)
        ORDER BY place);
END $$;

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
        WHEN locked < visible THEN 'sale "' || sale || '" has parts that a policy does not let you update' END;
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
CREATE OR REPLACE FUNCTION penny_lines_left(sale text, scale int)
RETURNS TABLE (line int, units_left numeric, money_left numeric, parts text[], names int[], rests numeric[])
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
#variable_conflict use_variable
DECLARE
    problem text;
    is_negative boolean;
BEGIN
    IF (scale BETWEEN -30 AND 30) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'scale must be from -30 to 30, and not NULL';
    END IF;
    FOR line, units_left, money_left, parts, names, rests, is_negative, problem IN
        SELECT sold.line, min(quantity - returned), sum(amount - refunded),
               array_agg(part ORDER BY name), array_agg(name ORDER BY name), array_agg(amount - refunded ORDER BY name),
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
        RAISE invalid_parameter_value
            USING MESSAGE = 'line ' || line || ' of sale "' || sale || '" has a part that a policy or a trigger does not let you update';
    END IF;
END $$;

CREATE OR REPLACE FUNCTION penny_book_part(sale text, refund text, request bytea, line int, part text, units numeric, money numeric)
RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    PERFORM penny_give_back(sale, line, part, units, money);
    INSERT INTO refund_parts (sale, refund, request, line, part, quantity, amount) VALUES (sale, refund, request, line, part, units, money);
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
              FROM penny_lines_left(sale, scale) AS sold (number)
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

-- Goods that come back. A line gives back what is left of it, times the units returned, over the units not yet returned.
-- A line that is named twice returns both quantities.
CREATE OR REPLACE FUNCTION book_return(sale text, lines int[], quantities numeric[], scale int, refund text)
RETURNS TABLE (line int, part text, amount numeric)
LANGUAGE plpgsql SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off AS $$
#variable_conflict use_variable
DECLARE
    problem text := CASE
        WHEN (cardinality(lines) > 0 AND num_nulls(VARIADIC lines) = 0) IS NOT TRUE THEN 'lines must not be empty or NULL, or hold a NULL'
        WHEN (0 < ALL (quantities) AND 'Infinity' > ALL (quantities)) IS NOT TRUE
            THEN 'quantities must be positive and finite, and not NULL'
        WHEN cardinality(lines) <> cardinality(quantities) THEN 'lines and quantities must have the same length' END;
    request bytea := sha256(convert_to(ROW('goods', scale, ARRAY(
        SELECT ROW(n, trim_scale(sum(units))) FROM unnest(lines, quantities) AS given (n, units) GROUP BY n ORDER BY n))::text, 'UTF8'));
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
            SELECT * FROM penny_lines_left(sale, scale) AS sold (number)
                FULL JOIN (SELECT n, sum(units) FROM unnest(lines, quantities) AS given (n, units) GROUP BY n) AS asked (number, units)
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
            amounts := penny_return_parts(back.rests, owed, back.units, back.units_left, scale);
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
            || CASE WHEN is_cancelled IS NULL THEN 'is not in refund_parts' ELSE 'has rows that a policy does not let you update' END;
    END IF;
END $$;

-- A new function takes its owner and its callers from the one that it follows, and not from whoever runs this file.
FOR command IN
    SELECT step.command
    FROM pg_proc AS added,
         LATERAL (SELECT * FROM pg_proc AS old
                  WHERE old.pronamespace = home AND old.proname IN (added.proname, model)
                    AND before -> old.oid::regprocedure::text IS NOT NULL
                  ORDER BY old.proname <> added.proname, old.oid LIMIT 1) AS old,
         LATERAL (SELECT 1, 'REVOKE ALL ON FUNCTION ' || added.oid::regprocedure::text || ' FROM '
                            || coalesce(nullif(grantee, 0)::regrole::text, 'PUBLIC')
                  FROM aclexplode(coalesce(added.proacl, acldefault('f', added.proowner)))
                  WHERE grantee <> added.proowner AND coalesce(added.proacl, old.proacl) IS NOT NULL
                  UNION ALL
                  SELECT 2, 'ALTER FUNCTION ' || added.oid::regprocedure::text || ' OWNER TO ' || old.proowner::regrole::text
                  UNION ALL
                  SELECT 3, 'GRANT EXECUTE ON FUNCTION ' || added.oid::regprocedure::text || ' TO '
                            || coalesce(nullif(grantee, 0)::regrole::text, 'PUBLIC')
                            || CASE WHEN is_grantable THEN ' WITH GRANT OPTION' ELSE '' END
                  FROM aclexplode(coalesce(old.proacl, acldefault('f', old.proowner)))
                  WHERE coalesce(added.proacl, old.proacl) IS NOT NULL) AS step (turn, command)
    WHERE added.pronamespace = home AND added.proname ~ ours AND added.prokind = 'f'
      AND before -> added.oid::regprocedure::text IS NULL AND pg_get_functiondef(added.oid) IS NOT NULL
    ORDER BY step.turn
LOOP
    EXECUTE command;
END LOOP;

-- The forms without a key could book one refund twice.
FOR command IN
    SELECT 'DROP FUNCTION ' || signature FROM unnest(ARRAY['book_return(text, int[], numeric[], int)',
        'book_refund(text, numeric, int)', 'penny_lock_sale(text, int)']) AS signature
    WHERE to_regprocedure(home::text || '.' || signature) IS NOT NULL
LOOP
    EXECUTE command;
END LOOP;

-- Undo it all if a function that was replaced or dropped was not as a release made it.
EXECUTE digests INTO after USING home, ours;
edited := (SELECT string_agg(key, ', ' ORDER BY key) FROM jsonb_each_text(before)
           WHERE value <> ALL (released) AND value IS DISTINCT FROM after ->> key);
IF edited IS NOT NULL THEN
    RAISE object_not_in_prerequisite_state USING MESSAGE = 'the update would lose your changes to ' || edited,
        HINT = 'Nothing was changed. Make the same changes in a copy of this file, and take this check out of it.';
END IF;
PERFORM set_config('search_path', callers_path, TRUE);

END $update$;
