\echo Use "ALTER EXTENSION pg_penny UPDATE" to load this file. \quit

-- Every script begins with this guard. PostgreSQL puts the name of the extension's schema on the path, but a
-- name can lead elsewhere: "$user" stands for a role's name, and the schema's owner can rename it meanwhile.
DO $guard$
DECLARE
    home pg_catalog.pg_namespace;
BEGIN
    -- The lock keeps the schema from being renamed until this transaction ends.
    SELECT * INTO STRICT home FROM pg_catalog.pg_namespace
    WHERE oid OPERATOR(pg_catalog.=) (SELECT extnamespace FROM pg_catalog.pg_extension WHERE extname OPERATOR(pg_catalog.=) 'pg_penny')
    FOR SHARE;

    IF (pg_catalog.current_schema() OPERATOR(pg_catalog.=) home.nspname) IS NOT TRUE THEN
        RAISE 'pg_penny cannot be installed or updated in schema "%"', home.nspname
            USING ERRCODE = 'invalid_schema_name', HINT = 'Give the schema another name.',
                  DETAIL = 'On a search_path, that name does not lead to the schema.';
    END IF;

    -- An install script before 0.5.0 had no guard, and so may have put the extension's types elsewhere.
    IF EXISTS (SELECT FROM pg_catalog.pg_proc
               WHERE prosrc OPERATOR(pg_catalog.=) 'penny_mode_in' AND probin IS NOT NULL
                 AND pronamespace OPERATOR(pg_catalog.<>) home.oid)
    THEN
        RAISE 'the objects of pg_penny are not in its schema "%"', home.nspname
            USING ERRCODE = 'invalid_schema_name', HINT = 'Drop the extension, and create it again.';
    END IF;
END $guard$;
