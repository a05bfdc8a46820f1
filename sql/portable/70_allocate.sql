---- Allocating ----

CREATE OR REPLACE FUNCTION penny_spare(spare text) RETURNS text IMMUTABLE PARALLEL SAFE
RETURN penny_choice('spare', penny_typed(spare),
                    '{largest_remainder, first, largest_weight, all_to_first, all_to_last, last}');

-- "whole" is the sum of the weights.
CREATE OR REPLACE FUNCTION penny_allocate(spare text, weights numeric[], whole numeric, total numeric, scale int)
RETURNS numeric[] LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    units numeric := abs(total) * ('1e' || scale::text)::numeric;
    unit numeric := sign(total) * ('1e' || (-scale)::text)::numeric;
    parts numeric[];
BEGIN
    IF spare <> 'largest_remainder' AND 0 < ANY (weights) AND 0 > ANY (weights) THEN
        RAISE 'weights must be of one sign, unless spare is largest_remainder' USING ERRCODE = '22023';
    ELSIF units <> trunc(units) THEN
        RAISE USING ERRCODE = '22000', MESSAGE = 'total is not a multiple of the unit of scale ' || scale::text,
            HINT = 'Use a larger scale, or allocate_level for equal round parts and one that takes the rest.';
    ELSIF whole = 0 AND total <> 0 THEN
        RAISE 'weights must not be empty or add up to zero unless the total is zero' USING ERRCODE = '22023';
    ELSIF cardinality(weights) = 0 THEN
        RETURN weights;
    END IF;

    -- Each share's floor, and the units that are left over in the order of the rule. Among equal
    -- remainders, ties go toward zero, and where the total needs more, the earliest go away from it.
    SELECT array_agg(unit * (low + CASE WHEN NOT starts_with(spare, 'all') THEN (turn <= left_over)::int
                                        WHEN turn = 1 THEN trunc(left_over) ELSE 0 END) ORDER BY place)
    INTO parts
    FROM (SELECT place, low, units - sum(low) OVER () AS left_over,
                 row_number() OVER (ORDER BY
                     CASE spare WHEN 'largest_remainder' THEN numerator - low * denominator
                                WHEN 'largest_weight' THEN abs(weight) ELSE abs(sign(weight)) END DESC,
                     numerator < 0 DESC,
                     CASE WHEN numerator < 0 OR spare IN ('last', 'all_to_last') THEN -place ELSE place END) AS turn
          FROM unnest(weights) WITH ORDINALITY AS given (weight, place),
               LATERAL (SELECT units * weight * sign(whole), coalesce(nullif(abs(whole), 0), 1))
                   AS share (numerator, denominator),
               LATERAL (SELECT div(numerator, denominator) - (mod(numerator, denominator) < 0)::int) AS cut (low)
         ) AS ranked;
    RETURN array_fill(parts[1], '{1}', ARRAY[array_lower(weights, 1)]) || parts[2:];
END $$;

-- Not STRICT, so that it is inlined into the four below. Otherwise each call would plan it anew.
CREATE OR REPLACE FUNCTION penny_weighted(total numeric, weights numeric[], scale int, spare text) RETURNS numeric[]
IMMUTABLE PARALLEL SAFE
RETURN penny_allocate(
    spare, weights,
    penny_sum(array_append((penny_list('weights', weights))[:], total), scale, cardinality(weights)) - total,
    total, scale);

CREATE OR REPLACE FUNCTION allocate(total numeric, weights numeric[], scale int, spare text) RETURNS numeric[]
IMMUTABLE STRICT PARALLEL SAFE
RETURN penny_weighted(total, weights, scale, penny_spare(spare));

CREATE OR REPLACE FUNCTION allocate(total numeric, weights numeric[], scale int) RETURNS numeric[]
IMMUTABLE STRICT PARALLEL SAFE
RETURN penny_weighted(total, weights, scale, 'largest_remainder');

CREATE OR REPLACE FUNCTION allocate_evenly(total numeric, parts int, scale int, spare text) RETURNS numeric[]
IMMUTABLE STRICT PARALLEL SAFE
RETURN CASE WHEN penny_spare(spare) IS NOT NULL
            THEN penny_weighted(total, array_fill(1::numeric, ARRAY[penny_parts(parts)]), scale, penny_spare(spare)) END;

CREATE OR REPLACE FUNCTION allocate_evenly(total numeric, parts int, scale int) RETURNS numeric[]
IMMUTABLE STRICT PARALLEL SAFE
RETURN penny_weighted(total, array_fill(1::numeric, ARRAY[penny_parts(parts)]), scale, 'largest_remainder');

-- "level" is the amount that the mode gives. "checked" is unused: working it out checks the limits.
CREATE OR REPLACE FUNCTION penny_level(odd text, parts int, checked numeric, total numeric, step numeric, level numeric)
RETURNS numeric[] LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    IF sign(total - level * (parts - 1)) = -sign(total) THEN
        level := div(total, step * parts) * step;
    END IF;
    level := round(level, greatest(scale(total), scale(step)));
    RETURN CASE odd WHEN 'first' THEN (total - level * (parts - 1)) || array_fill(level, ARRAY[parts - 1])
                    ELSE array_fill(level, ARRAY[parts - 1]) || (total - level * (parts - 1)) END;
END $$;

CREATE OR REPLACE FUNCTION allocate_level(total numeric, parts int, step numeric, mode text, odd text DEFAULT 'last')
RETURNS numeric[] IMMUTABLE STRICT PARALLEL SAFE
RETURN CASE WHEN penny_mode(mode) IS NOT NULL THEN penny_level(
    penny_choice('odd', penny_typed(odd), '{first, last}'),
    penny_parts(parts),
    CASE WHEN scale(total) IS NULL OR scale(step) IS NULL OR step <= 0
         THEN penny_refuse('22023', 'total must be finite, and step finite and greater than zero',
                           ARRAY[total::text, step::text])
         ELSE penny_sum(ARRAY[total, step], 0, parts) END,
    total, step, penny_quotient(total, step * parts, 0, penny_mode(mode)) * step) END;
