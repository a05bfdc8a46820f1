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
