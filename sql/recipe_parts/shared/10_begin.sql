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
