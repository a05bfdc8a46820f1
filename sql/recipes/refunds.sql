-- A recipe of pg_penny: returns and refunds of a sale that is shared among parties, or that has no invoice.
-- Each refund is a share of what is left, so the last one takes up every earlier rounding. The manual's page is docs/refunds.md.
--
-- Copy this file into your migrations as it is, and wrap its functions if you want something else. It installs the recipe in
-- the current schema, or updates an earlier release there, and running it again does no harm. It is one statement, so it
-- runs whole or not at all. It runs on either edition. Names that begin with penny_ are its own helpers.
-- Under the PostgreSQL License. For maintainers: "make recipes" joins this file from the parts in sql/recipe_parts/.

DO $recipe$
#variable_conflict use_variable
DECLARE
    version CONSTANT text := '0.8.0';
    home CONSTANT text := quote_ident(current_schema());
    -- A digest covers a function's definition, without its schema, its search_path and its white space.
    functions CURSOR FOR
        SELECT p.oid, p.ctid, p.xmin, p.proowner, p.proname || '(' || oidvectortypes(p.proargtypes) || ')' AS signature,
               obj_description(p.oid, 'pg_proc') AS mark,
               left(encode(sha256(convert_to(regexp_replace(
                   substr(definition, strpos(definition, p.proname || '(')),
                   $re$\n SET search_path [^\n]*|[ \t\r\n]$re$, '', 'g'), 'UTF8')), 'hex'), 12) AS digest
        FROM pg_proc AS p, pg_get_functiondef(p.oid) AS definition
        WHERE p.pronamespace = to_regnamespace(home) AND p.prokind = 'f' AND definition IS NOT NULL ORDER BY p.oid;
    needed_settings jsonb := '{"datestyle": "ISO", "quote_all_identifiers": "off", "standard_conforming_strings": "on",
                               "row_security": "off"}';
    callers_settings jsonb;
    owner name;
    earlier_rows tid[];
    -- The functions that no release made, by their OIDs. Most are yours, and this file must replace none of them.
    unknown jsonb := '{}';
    retiring text[];
    edited text[];
    command text;
    recipe CONSTANT text := 'refunds';
    digests CONSTANT text[] := '{
        01b772463a9d, 0952c93c3b2c, 3d51914202da, 3ffb2c92b9c2, 5596947efedf, 66b2604b89f3, 86919f08175c, 939192deb28b,
        d5d1cba458a2, d89bef9edf27, deaaa14e36bf, e2f783e5dbbc, e51d57882842, f65253af96ee}';
    -- The digests of this recipe's functions up to 0.7.0. Later releases keep theirs in each function's comment.
    unmarked_digests CONSTANT text[] := '{
        01b772463a9d, 0952c93c3b2c, 105d00a0d291, 16468f00757d, 22dadf85fcc7, 3d51914202da, 3ffb2c92b9c2, 44bc295a77c0,
        716c590bed92, 86919f08175c, 8b2a1985d63e, b9dbaf01ed73, c08bcc2f28e1, e2f783e5dbbc, e51d57882842, eb464b980832}';
    -- The functions of earlier releases that are dropped, by name or by signature.
    retired CONSTANT text[] := '{
        "book_return(text, integer[], numeric[], integer)", "book_refund(text, numeric, integer)",
        "penny_lock_sale(text, integer)", penny_lines_left, penny_return_parts}';
BEGIN

IF home IS NULL OR to_regtype('rounding_mode') IS NULL THEN
    RAISE invalid_schema_name
        USING MESSAGE = 'search_path must have the schema for this recipe first, and must have that of pg_penny';
END IF;
-- Two runs take turns. The key is "pg_penny" in ASCII. Reading the catalog then shows what the other run has made.
PERFORM pg_advisory_xact_lock(x'70675f70656e6e79'::bigint);
earlier_rows := ARRAY(SELECT ctid FROM pg_proc WHERE pronamespace = to_regnamespace(home));

-- The functions keep this path, so that every caller finds the same objects.
needed_settings := needed_settings || jsonb_build_object('search_path', concat_ws(
    ', ', home, (SELECT typnamespace::regnamespace FROM pg_type WHERE oid = to_regtype('rounding_mode')), 'pg_temp'));
callers_settings := (SELECT jsonb_object_agg(name, current_setting(name)) FROM jsonb_object_keys(needed_settings) AS name);
PERFORM set_config(key, value, TRUE) FROM jsonb_each_text(needed_settings);

FOR old IN functions LOOP
    IF old.digest = ANY (digests || unmarked_digests) OR old.mark ~ (', recipe ' || recipe || ', released as ' || old.digest) THEN
        owner := coalesce(owner, pg_get_userbyid(old.proowner));
        IF string_to_array(substring(old.mark FROM '^pg_penny ([0-9.]+),'), '.')::int[] > string_to_array(version, '.')::int[] THEN
            RAISE object_not_in_prerequisite_state USING MESSAGE = 'this file is older than the recipe that is installed';
        END IF;
    ELSIF old.mark IS DISTINCT FROM 'replace this' THEN
        unknown := unknown || jsonb_build_object(old.oid, old.signature);
    END IF;
    IF ARRAY[old.signature, split_part(old.signature, '(', 1)] && retired THEN
        retiring := retiring || (home || '.' || old.signature);
        edited := edited || array_remove(ARRAY[unknown ->> old.oid::text], NULL);
    END IF;
END LOOP;

-- What an update adds belongs to the owner of what was there, and not to a superuser who runs it.
IF owner <> current_user AND has_schema_privilege(owner, to_regnamespace(home)::oid, 'CREATE') THEN
    callers_settings := callers_settings || jsonb_build_object('role', current_setting('role'));
    PERFORM set_config('role', owner, TRUE);
END IF;
IF retiring IS NOT NULL THEN
    EXECUTE 'DROP FUNCTION ' || array_to_string(retiring, ', ');
END IF;

---- Tables ----

-- 0.6.0 is known by the functions that have just been retired.
IF retiring IS NULL AND to_regprocedure(home || '.cancel_refund(text, text)') IS NULL THEN
-- One row for each part of each line of a sale. A part is whatever you book apart, such as net and tax.
CREATE TABLE refundable (
    sale text,
    line int,
    part text DEFAULT '',
    -- The line's units, which are the same in each of its parts.
    quantity numeric NOT NULL CHECK (quantity > 0 AND quantity < 'Infinity'),
    -- What was paid for all of them. A part may be negative, as a coupon is, but a whole line may not.
    amount numeric NOT NULL CHECK (abs(amount) < 'Infinity'),
    returned numeric NOT NULL DEFAULT 0,
    refunded numeric NOT NULL DEFAULT 0,
    PRIMARY KEY (sale, line, part),
    CONSTRAINT returned_is_within_quantity CHECK (returned BETWEEN 0 AND quantity),
    CONSTRAINT refunded_is_within_amount CHECK (refunded BETWEEN SYMMETRIC 0 AND amount) -- noqa: CP05
);
END IF;

-- 0.7.0 added this table.
IF to_regprocedure(home || '.cancel_refund(text, text)') IS NULL THEN
-- Taking the strongest lock first leaves no room for a deadlock.
LOCK TABLE refundable;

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

-- A role sees the record of a part only where it sees that part. No other policy can widen a restrictive one.
ALTER TABLE refund_parts ENABLE ROW LEVEL SECURITY;
CREATE POLICY with_its_part ON refund_parts AS RESTRICTIVE USING (EXISTS (
    SELECT FROM refundable AS sold
    WHERE (sold.sale, sold.line, sold.part) = (refund_parts.sale, refund_parts.line, refund_parts.part)
    OFFSET 0 -- Otherwise PostgreSQL may read every sale, to hash them.
));

IF (SELECT t.relforcerowsecurity FROM pg_class AS t WHERE t.oid = 'refundable'::regclass) THEN
ALTER TABLE refund_parts FORCE ROW LEVEL SECURITY;
END IF;
END IF;

---- Row-level security ----

IF to_regprocedure(home || '.penny_is_whole_sale(text, text[])') IS NULL THEN

-- Others take these two locks in either order. So we wait for one only while we hold neither, and cannot deadlock.
DO $$
DECLARE
    tables text[] := '{refundable, refund_parts}';
    has_waited boolean;
BEGIN
    LOOP
        BEGIN
            has_waited := FALSE;
            EXECUTE 'LOCK TABLE ' || tables[1];
            has_waited := TRUE;
            EXECUTE 'LOCK TABLE ' || tables[2] || ' NOWAIT';
            RETURN;
        EXCEPTION WHEN lock_not_available THEN
            IF NOT has_waited THEN
                RAISE;
            END IF;
            tables := ARRAY[tables[2], tables[1]];
        END;
    END LOOP;
END $$;

-- PostgreSQL shows no row without a permissive policy, so this one allows all that with_its_part does. Under 0.7.0 a permissive
-- policy of yours took its place. The roles that such a policy names must see no more than it shows them.
DO $$
DECLARE
    yours name[] := ARRAY(
        SELECT polname FROM pg_policy WHERE polrelid = 'refund_parts'::regclass AND polpermissive AND polname <> 'until_yours');
BEGIN
    IF EXISTS (SELECT FROM pg_policy WHERE polrelid = 'refund_parts'::regclass AND polname = 'until_yours') THEN
        DROP POLICY until_yours ON refund_parts;
    END IF;
    EXECUTE 'CREATE POLICY for_every_role ON refund_parts USING ('
        || CASE WHEN yours = '{}' THEN 'TRUE' ELSE $condition$NOT EXISTS (
        SELECT FROM pg_policy, unnest(polroles) AS named
        WHERE polrelid = 'refund_parts'::regclass AND CASE WHEN named = 0 THEN TRUE ELSE pg_has_role(named, 'USAGE') END
          AND polname = ANY ($condition$ || quote_literal(yours) || '))' END || ')';
END $$;

-- This table has no rows of its own. Through it, its owner alone can count a sale's rows in refundable past any policy, even a
-- forced one, since PostgreSQL applies only the policies of the table that a query names.
CREATE TABLE penny_sale_rows (sale text);
ALTER TABLE penny_sale_rows ENABLE ROW LEVEL SECURITY;
ALTER TABLE refundable INHERIT penny_sale_rows;

END IF;

-- Whether these are all the rows of a sale. Only a caller who sees a row knows its place and its transaction, so this tells
-- nothing about a sale of which they see none.
CREATE OR REPLACE FUNCTION penny_is_whole_sale(sale text, seen text[]) RETURNS boolean
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path FROM CURRENT SET row_security = off AS $$
#variable_conflict use_variable
BEGIN
    RETURN (seen = (SELECT array_agg(ROW(r.ctid, r.xmin)::text ORDER BY r.ctid)
                    FROM penny_sale_rows AS r WHERE r.sale = sale)) IS TRUE;
END $$;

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

---- Marking the version ----

-- This statement's own rows of pg_proc are the functions that it has made or replaced.
FOR made IN functions LOOP
    CONTINUE WHEN made.ctid = ANY (earlier_rows);
    CONTINUE WHEN made.xmin NOT IN (SELECT transactionid FROM pg_locks WHERE pid = pg_backend_pid() AND locktype = 'transactionid');
    edited := edited || array_remove(ARRAY[unknown ->> made.oid::text], NULL);
    command := concat_ws('; ', command, 'COMMENT ON FUNCTION ' || home || '.' || made.signature || ' IS ' || quote_literal(
        'pg_penny ' || version || ', recipe ' || recipe
        || CASE WHEN made.digest = ANY (digests) THEN ', released as ' ELSE ', edited to ' END || made.digest));
END LOOP;
IF cardinality(edited) > 0 THEN
    RAISE object_not_in_prerequisite_state
        USING MESSAGE = 'the update would lose your changes to ' || array_to_string(edited, ', '),
        HINT = 'Nothing was changed. Move each change into a function of your own. Then allow the update with '
            || 'COMMENT ON FUNCTION ' || edited[1] || ' IS ''replace this''.';
END IF;
EXECUTE command;
PERFORM set_config(key, value, TRUE) FROM jsonb_each_text(callers_settings);

END $recipe$;
