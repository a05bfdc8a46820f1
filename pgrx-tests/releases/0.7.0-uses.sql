-- What a user of 0.7.0 might have stored with calls that later releases refuse. The settings are those of a dump.

SET check_function_bodies = off;
SET row_security = off;
CREATE TABLE payrolls (
    id int, salary numeric,
    pay numeric[] GENERATED ALWAYS AS (round_array_to_total(array_fill(salary / 12, '{30}'), 2, 'half_up')) STORED);
INSERT INTO payrolls VALUES (1, 250000.03), (2, 240000.00);

CREATE MATERIALIZED VIEW monthly_pay AS
SELECT employee, round_to_total(pay, 2, 'half_up') OVER w AS to_total, round_running(pay, 2, 'half_up') OVER w AS running,
       round_table(pay, ARRAY[employee::text], '{}', 2, 'half_up') OVER w AS in_table
FROM generate_series(1, 30) AS employee, CAST(250000.03 / 12 AS numeric) AS pay WINDOW w AS (ORDER BY employee);
RESET check_function_bodies;
RESET row_security;
