SELECT setseed(0.75);

-- Mixed signs and scales, ties, NULLs and non-finite values. Some sums of huge pass 127 bits.
CREATE TABLE ledger AS
SELECT id, id % 1500 AS account, v, scale, step, mode, round(v, 2) AS legacy,
       CASE WHEN id % 97 = 0 THEN v * 1e45 + 0.005 ELSE v END AS huge,
       (SELECT rounding_bias(x, 1, 'half_odd') FROM unnest(ARRAY[v, v * 0.5]) AS x WHERE id % 11 > 0 HAVING id % 13 > 0) AS report
FROM (SELECT id,
             CASE WHEN id % 101 = 0 THEN NULL
                  WHEN id % 211 = 0 THEN ('{NaN,Infinity,-Infinity}'::numeric[])[1 + id % 3]
                  ELSE round((floor(random() * 40000 - 15000) * 0.0025)::numeric, floor(random() * 7)::int)
             END AS v,
             nullif(floor(random() * 6)::int - 1, 4) AS scale,
             ('{0.05,0.250,3,0.003}'::numeric[])[1 + floor(random() * 4)] AS step,
             (SELECT mode FROM rounding_modes() OFFSET id % 10 LIMIT 1) AS mode
      FROM generate_series(1, 6000) AS id) AS made;
ANALYZE ledger;
