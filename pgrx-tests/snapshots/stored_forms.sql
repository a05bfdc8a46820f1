-- These casts show the bytes as they lie on disk.
CREATE CAST (rounding_mode AS "char") WITHOUT FUNCTION;
CREATE CAST (rounding_bias_state AS bytea) WITHOUT FUNCTION;
CREATE CAST (rounding_compare_state AS bytea) WITHOUT FUNCTION;
CREATE CAST (rounding_audit_state AS bytea) WITHOUT FUNCTION;

-- Hash indexes and hash partitions depend on the hashes.
SELECT mode, mode::"char"::int, rounding_mode_send(mode), rounding_mode_hash(mode),
       rounding_mode_hash_extended(mode, 1)
FROM rounding_modes();

SELECT s, s::bytea, s::bytea = rounding_bias_state_send(s)
FROM unnest('{-1.005,1e40}'::numeric[]) AS v, rounding_bias_add('{}', v, 2) AS s;
SELECT s, s::bytea, s::bytea = rounding_compare_state_send(s)
FROM rounding_compare_add('{}', -1.015, 2) AS s;
SELECT s, s::bytea, s::bytea = rounding_audit_state_send(s)
FROM rounding_audit_add('{}', 1.005, 1.01, 2) AS s;
