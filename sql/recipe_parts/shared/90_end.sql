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
