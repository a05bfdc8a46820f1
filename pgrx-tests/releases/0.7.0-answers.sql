-- 0.7.0-answers.txt is what this gives with the library of 0.7.0, after 0.7.0-uses.sql.

TABLE payrolls ORDER BY id;
TABLE monthly_pay ORDER BY employee;
