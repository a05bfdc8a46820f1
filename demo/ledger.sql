-- A million invoice lines with 17.5% VAT; one in fifty is a refund. Hashes stand in for random(),
-- so that every server makes the same ledger.
CREATE TABLE invoice_lines AS
SELECT line, quantity, unit_price, quantity * unit_price * 0.175 AS vat
FROM (SELECT line,
             (1 + abs(hashint4(line) % 12)) * CASE WHEN line % 50 = 0 THEN -1 ELSE 1 END AS quantity,
             (5 + abs(hashint4(-line) % 400)) * 0.05 AS unit_price
      FROM generate_series(1, 1000000) AS line) AS made;
