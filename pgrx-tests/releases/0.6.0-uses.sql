-- What a user of 0.6.0 might have stored with calls that later releases refuse. The settings are those of a dump.

SET check_function_bodies = off;
SET row_security = off;
CREATE TABLE receipts (
    id int, one numeric, other numeric,
    taxes numeric[] GENERATED ALWAYS AS (round_array_to_total(ARRAY[one * 20 / 120, other * 20 / 120], 2, 'half_up')) STORED);
INSERT INTO receipts VALUES (1, 5.29, 70.52), (2, 12.00, 0.60);

CREATE MATERIALIZED VIEW divided_first AS
SELECT line, round_to_total(tax, 2, 'half_up') OVER w AS to_total, round_running(tax, 2, 'half_up') OVER w AS running,
       round_table(tax, ARRAY[line::text], '{}', 2, 'half_up') OVER w AS in_table
FROM (VALUES (1, 5.29 * 20 / 120), (2, 70.52 * 20 / 120)) AS lines (line, tax) WINDOW w AS (ORDER BY line);

CREATE MATERIALIZED VIEW weightless AS
SELECT allocate_rows(5, NULL, 2) OVER () AS part, allocate_rows_capped(5, NULL, 1, 2) OVER () AS capped;
RESET check_function_bodies;
RESET row_security;
