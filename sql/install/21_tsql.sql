-- For code that comes from SQL Server.

CREATE FUNCTION tsql_round(value numeric, length int, truncate int DEFAULT 0) RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_tsql_round' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION tsql_round(numeric, int, int) IS
    'T-SQL ROUND: ties away from zero, or truncation; keeps the input''s decimals';

CREATE FUNCTION tsql_cast(value numeric, digits int DEFAULT 18, scale int DEFAULT 0) RETURNS numeric
    AS 'MODULE_PATHNAME', 'penny_tsql_cast' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION tsql_cast(numeric, int, int) IS 'T-SQL CAST(value AS decimal(digits, scale))';

CREATE FUNCTION bankersround(value numeric) RETURNS bigint
    AS 'MODULE_PATHNAME', 'penny_bankersround' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION bankersround(numeric) IS 'the nearest integer, with ties to even';
