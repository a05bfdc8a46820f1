-- What the aggregates return.

CREATE TYPE rounding_report AS (
    count bigint,
    rounded_up bigint,
    rounded_down bigint,
    unchanged bigint,
    ties_up bigint,
    ties_down bigint,
    drift numeric,
    drift_up numeric,
    drift_down numeric,
    exact_sum numeric,
    rounded_sum numeric,
    non_finite bigint
);
COMMENT ON TYPE rounding_report IS 'what rounding did to a set of values';
COMMENT ON COLUMN rounding_report.count IS 'finite values measured';
COMMENT ON COLUMN rounding_report.rounded_up IS 'results above their value';
COMMENT ON COLUMN rounding_report.rounded_down IS 'results below their value';
COMMENT ON COLUMN rounding_report.unchanged IS 'results equal to their value';
COMMENT ON COLUMN rounding_report.ties_up IS 'values exactly halfway that went up';
COMMENT ON COLUMN rounding_report.ties_down IS 'values exactly halfway that went down';
COMMENT ON COLUMN rounding_report.drift IS
    'rounded_sum - exact_sum: the money that rounding created';
COMMENT ON COLUMN rounding_report.drift_up IS 'the positive part of drift';
COMMENT ON COLUMN rounding_report.drift_down IS 'the negative part of drift';
COMMENT ON COLUMN rounding_report.exact_sum IS 'the sum of the values';
COMMENT ON COLUMN rounding_report.rounded_sum IS 'the sum of the results';
COMMENT ON COLUMN rounding_report.non_finite IS 'NaN and infinities, left out of all the rest';

CREATE TYPE rounding_outcome AS (mode rounding_mode, report rounding_report);
COMMENT ON TYPE rounding_outcome IS 'one mode and its report, from rounding_compare';
COMMENT ON COLUMN rounding_outcome.mode IS 'the rule';
COMMENT ON COLUMN rounding_outcome.report IS 'what the rule would do';

CREATE FUNCTION rounding_summary(report rounding_report) RETURNS text
    AS 'MODULE_PATHNAME', 'penny_summary' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rounding_summary(rounding_report) IS 'a report in words and bars';
