-- 0.4.0-answers.txt is what this gives with the library of 0.4.0, after 0.4.0-uses.sql.

TABLE branches ORDER BY 1, 2, 3;
TABLE old_lei ORDER BY id;
