-- What a user of 0.4.0 might have stored and built, beside all that earlier releases offered.

CREATE VIEW branches AS
SELECT left_type, op, right_type, rule.*, round(0.5, rule.scale, rule.mode) AS half
FROM unnest('{0.5, int, money, "decimal(19,4)", "decimal(38,0)"}'::text[]) AS left_type,
     unnest('{case, union}'::text[]) AS op,
     unnest('{bigint, "decimal(38,10)"}'::text[]) AS right_type,
     tsql_rule(left_type, op, right_type) AS rule;

CREATE VIEW old_lei AS SELECT id, round_currency(price, 'ROL', rule) FROM named;
