-- Prints docs/drift.svg: the running drift of the demo's ledger under two rules.

CREATE EXTENSION pg_penny;
\ir ledger.sql
\pset format unaligned
\pset tuples_only on

WITH rules (mode, colour) AS (
    VALUES ('half_away_from_zero'::rounding_mode, '#c2410c'), ('half_even', '#1d4ed8')
), batches AS (
    SELECT mode, max(line) AS line, rounding_bias(vat, 2, mode) AS report
    FROM invoice_lines, rules GROUP BY mode, (line - 1) / 10000
), points AS (
    SELECT mode, line, (rounding_rollup(report) OVER (PARTITION BY mode ORDER BY line)).drift
    FROM batches
), axis AS (
    -- The plot is 500 by 240, with its origin at (60, 290), and four steps up.
    SELECT round_significant(max(drift) / 4, 1, 'ceiling') AS step FROM points
), placed AS (
    SELECT *, 60 + line / 2000 AS x, round(290 - drift * 60 / step, 1) AS y FROM points, axis
), shapes (layer, shape) AS (
    SELECT 1, format('<path d="M60 %s h500" stroke="#d4d4d8"/>'
                     '<text x="52" y="%s" text-anchor="end">%s</text>', 290 - n * 60, 294 - n * 60, n * step)
    FROM axis, generate_series(0, 4) AS n
    UNION ALL
    SELECT 2, format('<text x="%s" y="322" text-anchor="middle">%s</text>',
                     60 + n * 125, to_char(n * 250000, 'FM9,999,999'))
    FROM generate_series(0, 4) AS n
    UNION ALL
    SELECT 3, format('<polyline fill="none" stroke="%s" stroke-width="2" points="60,290 %s"/>',
                     colour, string_agg(x || ',' || y, ' ' ORDER BY line))
    FROM placed JOIN rules USING (mode) GROUP BY colour
    UNION ALL
    SELECT 4, format('<text x="568" y="%s" fill="%s">%s<tspan x="568" dy="16">%s</tspan></text>',
                     y - 4, colour, mode, to_char(drift, 'FMS9990.00'))
    FROM placed JOIN rules USING (mode) WHERE line = 1000000
)
SELECT concat_ws(E'\n',
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 730 355" font-family="sans-serif" font-size="13" fill="#3f3f46">',
    '<rect width="730" height="355" fill="white"/>',
    '<text x="60" y="26" font-size="15" font-weight="bold">Money created by rounding 17.5% VAT on each line</text>',
    '<text x="310" y="344" text-anchor="middle">invoice lines</text>',
    string_agg(shape, E'\n' ORDER BY layer, shape COLLATE "C"),
    '</svg>')
FROM shapes;
