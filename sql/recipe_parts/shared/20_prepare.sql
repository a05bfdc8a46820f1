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
