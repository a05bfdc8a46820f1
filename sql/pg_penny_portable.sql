-- pg_penny 0.8.0, portable edition: rounding money in plain SQL and PL/pgSQL.
-- Under the PostgreSQL License. The manual's page is docs/portable.md.
--
-- Run this as the owner of the current schema, which is where it installs. Untrusted roles must be
-- unable to create in that schema. Running it again is safe, and updates an earlier release in
-- place. It is one statement, so it installs whole or not at all. Names that begin with penny_ are
-- its own helpers.
--
-- For maintainers: "make portable" joins this file from the parts in sql/portable/. They follow
-- three rules.
--
-- 1. The scalar functions are single expressions, neither STRICT nor with a SET clause, so that the
--    planner inlines them and keeps only the branch of a constant mode. Rare cases go to PL/pgSQL,
--    because a call that is not inlined sets up its whole expression each time.
-- 2. PL/pgSQL looks names up as it runs. So the helpers that are written in it call no others, and
--    are joined by SQL bodies, which are bound when they are created.
-- 3. Nothing may look like a placeholder to a migration tool: no question mark, no percent sign, no
--    dollar sign before a brace, and no single colon before a letter or a digit.

DO $install$
DECLARE
    callers_schema pg_catalog.name := pg_catalog.current_schema();
    callers_path pg_catalog.text := pg_catalog.current_setting('search_path');
    home pg_catalog.text;
    earlier_rows pg_catalog.tid[];
    mark pg_catalog.text := 'pg_penny 0.8.0, portable edition';
    routine pg_catalog.regprocedure;
    keyed record;
BEGIN
-- The installer's own queries see only PostgreSQL's functions and operators, and nobody's overloads.
SET LOCAL search_path = pg_catalog, pg_temp;
home := quote_ident(callers_schema);
earlier_rows := ARRAY(SELECT ctid FROM pg_proc WHERE pronamespace = to_regnamespace(home));
IF EXISTS (SELECT FROM pg_extension WHERE extname = 'pg_penny') THEN
    RAISE 'the extension pg_penny is already in this database' USING ERRCODE = 'duplicate_object',
        HINT = 'It has every function of the portable edition, so there is nothing to install.';
ELSIF home IS NULL THEN
    RAISE 'there is no current schema to install into' USING ERRCODE = 'invalid_schema_name',
        HINT = 'Set search_path to the schema that should hold the functions.';
END IF;
PERFORM set_config('search_path', home || ', pg_temp', true);

---- Names ----

-- A name in small letters, without the white space around it. It is in UTF-8 with the bytes past
-- ASCII in octal, so that every encoding reads alike.
CREATE OR REPLACE FUNCTION penny_typed(name text) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 1 AS $$
BEGIN
    IF name COLLATE "C" ~ '^[0-9A-Za-z_]*$' THEN
        RETURN lower(name COLLATE "C");
    END IF;
    DECLARE
        encoding text := CASE getdatabaseencoding() WHEN 'SQL_ASCII' THEN 'SQL_ASCII' ELSE 'UTF8' END;
        escaped text COLLATE "C" := encode(convert_to(name, encoding), 'escape');
        space text := $re$(\s|\\302\\(205|240)|\\341\\232\\200|\\342\\201\\237|\\343\\200\\200$re$
            || $re$|\\342\\200\\(20[0-7]|21[0-2]|25[017]))+$re$;
    BEGIN
        RETURN lower(regexp_replace(escaped, '^' || space || '|' || space || '$', '', 'g'));
    END;
END $$;

-- The mode's own name, from any of its spellings. A low cost lets its callers be inlined.
CREATE OR REPLACE FUNCTION penny_mode(name text) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 1 AS $$
BEGIN
    IF name COLLATE "C" = ANY ('{half_even, half_away_from_zero, half_odd, half_toward_zero,
        half_ceiling, half_floor, away_from_zero, toward_zero, ceiling, floor, exact}') THEN
        RETURN name;
    ELSIF name COLLATE "C" = 'half_up' THEN
        RETURN 'half_away_from_zero';
    END IF;
    DECLARE
        -- As in penny_typed, which would cost each caller's expression two more calls.
        encoding text := CASE getdatabaseencoding() WHEN 'SQL_ASCII' THEN 'SQL_ASCII' ELSE 'UTF8' END;
        escaped text COLLATE "C" := encode(convert_to(name, encoding), 'escape');
        space text := $re$(\s|\\302\\(205|240)|\\341\\232\\200|\\342\\201\\237|\\343\\200\\200$re$
            || $re$|\\342\\200\\(20[0-7]|21[0-2]|25[017]))+$re$;
        typed text COLLATE "C" := lower(regexp_replace(escaped, '^' || space || '|' || space || '$', '', 'g'));
        joined text COLLATE "C" := replace(translate(typed, ' -_', ''), $o$\342\200\231$o$, '''');
        qualifier text COLLATE "C" := substring(joined FROM
            $re$^((java\.math\.|)(roundingmode|bigdecimal)\.|(system\.|)midpointrounding\.$re$
            || $re$|\[(system\.|)midpointrounding\]::|(\\\\|)roundingmode::|(rustdecimal::|)roundingstrategy::$re$
            || $re$|bigdecimal::|decimal\.|php|)$re$);
        unqualified text COLLATE "C" := substr(joined, length(qualifier) + 1);
        bare text COLLATE "C" := regexp_replace(unqualified, '^round', '');
        mode text := CASE
            WHEN length(decode(typed, 'escape')) > 200 THEN NULL
            WHEN unqualified IN ('up', 'down') AND qualifier !~ 'rounding(mode|strategy)' THEN 'ambiguous'
            WHEN bare = 'awayfromzero' AND qualifier ~ 'midpoint' THEN 'half_away_from_zero'
            WHEN bare = 'awayfromzero' AND qualifier !~ '(mode|strategy)::' AND strpos(typed, bare) > 0
                THEN 'ambiguous'
            WHEN bare ~ '^(half(to|)even|toeven|midpointnearesteven|banker(''|)s(rounding|))$' THEN 'half_even'
            WHEN bare IN ('halfodd', 'halftoodd') THEN 'half_odd'
            WHEN bare ~ '^((half|midpoint)awayfromzero|half(away|up|expand)|commercial(rounding|))$'
                THEN 'half_away_from_zero'
            WHEN bare ~ '^(half(toward(s|)zero|down|trunc)|midpointtowardzero)$' THEN 'half_toward_zero'
            WHEN bare IN ('halfceiling', 'halfceil') THEN 'half_ceiling'
            WHEN bare = 'halffloor' THEN 'half_floor'
            WHEN bare IN ('awayfromzero', 'up', 'expand') THEN 'away_from_zero'
            WHEN bare IN ('towardzero', 'towardszero', 'tozero', 'down', 'trunc', 'truncate') THEN 'toward_zero'
            WHEN bare IN ('ceiling', 'ceil', 'topositiveinfinity', 'positiveinfinity') THEN 'ceiling'
            WHEN bare IN ('floor', 'tonegativeinfinity', 'negativeinfinity') THEN 'floor'
            WHEN bare IN ('exact', 'unnecessary') THEN 'exact' END;
    BEGIN
        IF mode IS NULL OR mode = 'ambiguous' THEN
            RAISE USING ERRCODE = '22P02',
                MESSAGE = 'rounding mode "' || left(name, 60) || '" is ' || coalesce(mode, 'not recognized'),
                HINT = CASE
                    WHEN mode IS NULL THEN 'The modes are half_even, half_odd, half_away_from_zero, half_toward_zero, '
                        'half_ceiling, half_floor, away_from_zero, toward_zero, ceiling, floor, exact.'
                    WHEN bare = 'down' THEN 'Use "toward_zero" or "floor". '
                        'They differ on a refund: the first takes -2.1 to -2, and the second to -3.'
                    WHEN bare = 'up' THEN 'Use "away_from_zero" or "ceiling". '
                        'They differ on a refund: the first takes -2.1 to -3, and the second to -2.'
                    ELSE 'Use "half_away_from_zero" or "away_from_zero". '
                        'They differ below a tie: the first takes 2.1 to 2, and the second to 3.' END;
        END IF;
        RETURN mode;
    END;
END $$;

IF to_regtype(home || '.rounding_mode') IS NULL THEN
    CREATE DOMAIN rounding_mode AS text CHECK (penny_mode(VALUE) <> '');
END IF;

-- Which of the choices was typed, whatever its separators.
CREATE OR REPLACE FUNCTION penny_choice(argument text, typed text, choices text[]) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    choice text;
BEGIN
    FOREACH choice IN ARRAY choices LOOP
        IF translate(typed, ' -_', '') COLLATE "C" = replace(choice, '_', '') AND length(typed) <= 200 THEN
            RETURN choice;
        END IF;
    END LOOP;
    RAISE USING ERRCODE = '22023', MESSAGE = argument || ' must be one of ' || array_to_string(choices, ', ');
END $$;

---- The rounding decision ----

-- Given all its caller's arguments, or else the planner might call it in a branch that no row takes.
CREATE OR REPLACE FUNCTION penny_refuse(code text, problem text, arguments text[]) RETURNS numeric
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE COST 1 AS $$
BEGIN
    RAISE USING ERRCODE = code, MESSAGE = problem,
        DETAIL = 'The arguments are ' || left(array_to_string(arguments, ', '), 200) || '.';
END $$;

-- Ten to the power -scale, or NULL for a scale that is too large for the short cuts below.
CREATE OR REPLACE FUNCTION penny_last_place(scale int) RETURNS numeric
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 1 AS $$
BEGIN
    RETURN CASE WHEN scale BETWEEN -1000 AND 1000 THEN '1e' || (-scale)::text END::numeric;
END $$;

-- The true quotient, rounded by a mode's own name. This settles every case, since div and mod are
-- exact. Given the terms that the dividend is the sum of, it refuses one that looks cut short. A dump
-- must restore what earlier releases stored, so under the two settings that pg_dump makes it only warns.
CREATE OR REPLACE FUNCTION penny_quotient(dividend numeric, divisor numeric, scale int, mode text, terms numeric[] DEFAULT '{}')
RETURNS numeric LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 1 AS $$
DECLARE
    places int := least(greatest(scale, -131073), 16383);
    -- The two largest units are past numeric's range, and so past every value.
    unit numeric := CASE WHEN places < -131071 THEN 'Infinity' ELSE '1e' || (-places)::text END::numeric;
    direction numeric := sign(dividend) * sign(divisor);
    units numeric;
    rest numeric;
    whole numeric;
    tie_goes_away boolean;
    goes_away boolean;
BEGIN
    -- Here and below, scale(x) is NULL for NaN and the infinities.
    IF scale(dividend) IS NULL OR scale(divisor) IS NULL OR divisor = 0 THEN
        RETURN round(div(dividend, divisor), scale);
    ELSIF divisor = 1 AND dividend = trunc(dividend, places) THEN
        RETURN trunc(dividend, places);
    ELSIF places > 0 AND divisor <> 1 THEN
        dividend := dividend * ('1e' || places::text)::numeric;
        whole := abs(divisor);
    ELSE
        whole := abs(divisor) * unit;
    END IF;
    units := div(abs(dividend), whole);
    rest := mod(abs(dividend), whole);

    -- A directed mode treats any rest as a tie.
    tie_goes_away := CASE replace(mode, 'half_', '')
        WHEN 'even' THEN mod(units, 2) = 1
        WHEN 'odd' THEN mod(units, 2) = 0
        WHEN 'ceiling' THEN direction > 0
        WHEN 'floor' THEN direction < 0
        WHEN 'away_from_zero' THEN true
        ELSE false END;
    goes_away := CASE WHEN starts_with(mode, 'half') AND rest <> whole - rest THEN rest > whole - rest
                      ELSE rest > 0 AND tie_goes_away END;
    IF mode = 'exact' AND rest > 0 THEN
        RAISE USING ERRCODE = '22000', MESSAGE = 'mode "exact" cannot round this value',
            HINT = 'Choose a mode that rounds, such as "half_even".';
    ELSIF cardinality(terms) > 0 AND goes_away <> (CASE
        WHEN rest * 1e5 < whole THEN false
        WHEN (whole - rest) * 1e5 < whole THEN true
        WHEN abs(rest * 2 - whole) * 5e4 < whole THEN tie_goes_away END)
    THEN
        DECLARE
            miss numeric := least(rest, whole - rest, abs(rest - whole * 0.5));
            -- A quotient from "/" has 16 digits or more, and is off by at most half its last place.
            last_places numeric := (
                SELECT coalesce(sum(('1e-' || scale(term)::text)::numeric), 0) FROM unnest(terms) AS term
                WHERE length(ltrim(replace(abs(term)::text, '.', ''), '0')) >= 16 AND scale(term) <= places + 18);
            problem text := 'the results of round_array_to_total may be off by one unit';
            cause text := 'The sum ' || left(dividend::text, 60) || ' barely misses a rounding boundary, and would round '
                'differently on it. Its terms were probably cut short by "/" or by floats.';
            remedy text := 'Do not divide first: use round_div_array_to_total(dividends, divisors, scale, mode). '
                'If the values really are exact, give it a divisor of 1 for each.';
        BEGIN
            IF miss * 1e9 >= whole AND miss * 2 > last_places THEN
                NULL;
            ELSIF current_setting('check_function_bodies')::boolean OR current_setting('row_security')::boolean THEN
                RAISE USING ERRCODE = '22023', MESSAGE = problem, DETAIL = cause, HINT = remedy;
            ELSE
                RAISE WARNING USING MESSAGE = problem, DETAIL = cause, HINT = remedy;
            END IF;
        END;
    END IF;
    units := direction * (units + goes_away::int);
    RETURN CASE WHEN places < -131071 THEN units * 10 * 1e131071 ELSE units * unit END;
END $$;

-- A short cut to the whole quotient by a finite divisor, or NULL where it takes penny_quotient. Under
-- a half mode, all but ties go to the nearest, which is half the count of half divisors, rounded.
-- The last two arguments only save time, and may be NULL: what min_scale gives for every tie, and
-- 1 / divisor where that is whole.
CREATE OR REPLACE FUNCTION penny_whole_quotient(dividend numeric, divisor numeric, mode text, tie_decimals int, reciprocal numeric)
RETURNS numeric IMMUTABLE PARALLEL SAFE
RETURN CASE CASE WHEN mode = 'half_away_from_zero' THEN 'nearest' ELSE split_part(mode, '_', 1) END
    WHEN 'nearest' THEN round(coalesce(dividend * reciprocal, div(dividend, divisor * 0.5) * 0.5))
    WHEN 'half' THEN CASE WHEN min_scale(dividend) <> tie_decimals OR mod(dividend + divisor * 0.5, divisor) <> 0
                          THEN round(coalesce(dividend * reciprocal, div(dividend, divisor * 0.5) * 0.5)) END
    WHEN 'toward' THEN div(dividend, divisor)
    WHEN 'ceiling' THEN CASE WHEN sign(mod(dividend, divisor)) = sign(divisor)
                             THEN div(dividend, divisor) + 1 ELSE div(dividend, divisor) END
    WHEN 'floor' THEN CASE WHEN sign(mod(dividend, divisor)) = -sign(divisor)
                           THEN div(dividend, divisor) - 1 ELSE div(dividend, divisor) END
    WHEN 'away' THEN CASE WHEN mod(dividend, divisor) <> 0
                          THEN div(dividend, divisor) + sign(dividend) * sign(divisor) ELSE div(dividend, divisor) END
    END;

---- Rounding one amount ----

-- What a mode adds to a value that was cut toward zero, at the subscripts -1, 0 and 1 for a value that
-- is below, at and above the cut one. For a half mode this is about ties. NULL if it depends on more.
CREATE OR REPLACE FUNCTION penny_adjustments(scale int, mode text) RETURNS numeric[]
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 1 AS $$
DECLARE
    unit numeric := CASE WHEN scale BETWEEN -1000 AND 1000 THEN '1e' || (-scale)::text END::numeric;
BEGIN
    RETURN array_fill(NULL::numeric, '{1}', '{-2}') || CASE replace(mode, 'half_', '')
        WHEN 'toward_zero' THEN ARRAY[0, 0, 0]
        WHEN 'away_from_zero' THEN ARRAY[-unit, 0, unit]
        WHEN 'ceiling' THEN ARRAY[0, 0, unit]
        WHEN 'floor' THEN ARRAY[-unit, 0, 0]
        ELSE ARRAY[NULL, 0, NULL] END;
END $$;

-- A short cut to the rounded value, or NULL where it takes penny_quotient. A value is no tie unless it ends
-- just past the last decimal that is kept, and its double is round. Half of a tie is nearest to half of its
-- even neighbour.
CREATE OR REPLACE FUNCTION penny_short_round(value numeric, scale int, mode text) RETURNS numeric
IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN starts_with(penny_mode(mode), 'half')
         AND (min_scale(value) - 1 <> greatest(scale, -1) OR trunc(value * 2, scale) <> value * 2)
        THEN round(value, scale)
    WHEN scale >= 0 AND penny_mode(mode) = 'half_even' THEN round(value * 0.5, scale) * 2
    ELSE trunc(value, scale) + (penny_adjustments(scale, penny_mode(mode)))[numeric_cmp(value, trunc(value, scale))] END;

-- The other functions call this and not round, since PostgreSQL's own would take that name if it ever had
-- three arguments.
CREATE OR REPLACE FUNCTION penny_rounded(value numeric, scale int, mode text) RETURNS numeric
IMMUTABLE PARALLEL SAFE
RETURN coalesce(penny_short_round(value, scale, mode), penny_quotient(value, 1, scale, penny_mode(mode)));

CREATE OR REPLACE FUNCTION round(value numeric, scale int, mode text) RETURNS numeric
IMMUTABLE PARALLEL SAFE
RETURN penny_rounded(value, scale, mode);

CREATE OR REPLACE FUNCTION round_penny(value numeric, mode text DEFAULT 'half_even') RETURNS numeric
IMMUTABLE PARALLEL SAFE
RETURN penny_rounded(value, 2, mode);

CREATE OR REPLACE FUNCTION round_step(value numeric, step numeric, mode text) RETURNS numeric
IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN step > 0 AND scale(step) IS NOT NULL THEN step * coalesce(
        CASE WHEN scale(step) < 16383 THEN penny_whole_quotient(
            value, step, penny_mode(mode),
            CASE WHEN min_scale(step * 0.5) > min_scale(step) THEN min_scale(step) + 1 END,
            CASE WHEN mod(1, step) = 0 THEN div(1, step) END) END,
        penny_quotient(value, step, 0, penny_mode(mode)))
    WHEN penny_mode(mode) IS NOT NULL AND value IS NOT NULL AND step IS NOT NULL
        THEN penny_refuse('22023', 'step must be finite and greater than zero', ARRAY[value::text, step::text, mode])
    END;

CREATE OR REPLACE FUNCTION round_div(dividend numeric, divisor numeric, scale int, mode text) RETURNS numeric
IMMUTABLE PARALLEL SAFE
RETURN coalesce(
    CASE WHEN divisor <> 0 AND scale(divisor) < 15000
         THEN penny_whole_quotient(dividend, divisor * penny_last_place(scale), penny_mode(mode), NULL, NULL) * penny_last_place(scale) END,
    penny_quotient(dividend, divisor, scale, penny_mode(mode)));

CREATE OR REPLACE FUNCTION tsql_round(value numeric, length int, truncate int DEFAULT 0) RETURNS numeric
IMMUTABLE PARALLEL SAFE
RETURN round(CASE truncate = 0 WHEN true THEN round(value, length) WHEN false THEN trunc(value, length) END,
             coalesce(scale(value), 0));

CREATE OR REPLACE FUNCTION tsql_cast(value numeric, digits int DEFAULT 18, scale int DEFAULT 0) RETURNS numeric
IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN value IS NULL OR digits IS NULL OR scale IS NULL THEN NULL
    WHEN digits NOT BETWEEN 1 AND 38 OR scale NOT BETWEEN 0 AND digits
        THEN penny_refuse('22023', 'digits must be between 1 and 38, and scale between 0 and digits',
                          ARRAY[value::text, digits::text, scale::text])
    WHEN abs(round(value, scale)) < ('1e' || (digits - scale)::text)::numeric THEN round(value, scale)
    ELSE penny_refuse('22003', 'the value does not fit in that decimal type',
                      ARRAY[value::text, digits::text, scale::text]) END;

CREATE OR REPLACE FUNCTION bankersround(value numeric) RETURNS bigint IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN abs(value) >= 'Infinity'
            THEN penny_refuse('22003', 'cannot convert that value to bigint', ARRAY[value::text])
            ELSE penny_rounded(value, 0, 'half_even') END::bigint;

---- Currencies ----

-- Each currency's cash step, with the decimals of its minor unit, under its code in capitals and in small
-- letters, and under its ISO number if it is current. docs/currencies.md gives the sources.
SET LOCAL search_path = pg_catalog, pg_temp;
EXECUTE 'CREATE OR REPLACE FUNCTION ' || home || '.penny_currencies() RETURNS jsonb
         LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS ' || (
    SELECT quote_literal('BEGIN RETURN ' || quote_literal(jsonb_object_agg(key, step)::text) || '::jsonb; END')
    FROM (VALUES
        (0.01, 'AED=784 AFA ANG ARS=032 ATS AYM AZM AZN=944 BDT=050 BGL BGN BMD=060 BND=096 BOV=984 BRL=986 BTN=064
                BYN=933 BZD=084 CDF=976 CHE=947 CHW=948 CNH CNY=156 COU=970 CSD CUC CUP=192 CYP DEM DOP=214 DZD=012
                EEK EGP=818 ERN=232 ETB=230 EUR=978 FIM FKP=238 FRF GBP=826 GHC GHS=936 GIP=292 GMD=270 GTQ=320
                HNL=340 HRK HTG=332 IEP KES=404 KYD=136 LKR=144 LSL=426 LTL LVL MAD=504 MDL=498 MTL MVR=462 MWK=454
                MXV=979 MZM MZN=943 NIO=558 NLG NPR=524 PAB=590 PHP=608 PLN=985 QAR=634 RON=946 RUB=643 RUR SAR=682
                SCR=690 SDD SDG=938 SGD=702 SHP=654 SIT SKK SLE=925 SRD=968 SRG SSP=728 SVC=222 THB=764 TJS=972
                TMT=934 TRY=949 USD=840 USN=997 USS VEB VED=926 VES=928 XAD=396 XCG=532 YUM ZAR=710 ZWL ZWN ZWR'),
        (1.00, 'AFN=971 ALL=008 AMD=051 COP=170 CVE=132 CZK=203 GYD=328 IDR=360 IRR=364 JMD=388 KPW=408 KZT=398
                LAK=418 LBP=422 MGA=969 MKD=807 MMK=104 MNT=496 MRO MUR=480 NOK=578 PKR=586 RSD=941 SEK=752 SLL
                SOS=706 STD SYP=760 TMM TWD=901 TZS=834 UYU=858 VEF YER=886 ZMK ZWD ZWG=924'),
        (1, 'ADP BEF BIF=108 BYR DJF=262 ESP GNF=324 GRD ISK=352 ITL JPY=392 KMF=174 KRW=410 LUF MGF PTE ROL RWF=646
             TPE TRL UGX=800 UYI=940 VUV=548 XAF=950 XOF=952'),
        (0.05, 'AUD=036 AWG=533 BAM=977 BBD=052 BSD=044 BWP=072 CAD=124 CHF=756 FJD=242 GEL=981 MXN=484 MYR=458
                NAD=516 PGK=598 SZL=748 TOP=776 TTD=780 XCD=951 ZMW=967'),
        (0.10, 'BOB=068 HKD=344 ILS=376 MOP=446 NZD=554 PEN=604 SBD=090 STN=930 UAH=980 WST=882'),
        (0.001, 'BHD=048 JOD=400 KWD=414 LYD=434 TND=788'),
        (0.50, 'AOA=973 DKK=208 INR=356 KGS=417 NGN=566'),
        (0.0001, 'CLF=990 UYW=927'),
        (10, 'CLP=152'),
        (5.00, 'CRC=188 HUF=348 LRD=430'),
        (1.000, 'IQD=368'),
        (0.20, 'MRU=929'),
        (0.005, 'OMR=512'),
        (50, 'PYG=600'),
        (50.00, 'KHR=116 UZS=860'),
        (5, 'XPF=953'),
        (100, 'VND=704')
    ) AS steps (step, codes),
    regexp_matches(codes, '([A-Z]{3})=*([0-9]*)', 'g') AS listed,
    unnest(ARRAY[listed[1], lower(listed[1] COLLATE "C"), listed[2]]) AS key
    WHERE key <> '');
PERFORM set_config('search_path', home || ', pg_temp', true);

-- The key for any other spelling.
CREATE OR REPLACE FUNCTION penny_currency_key(typed text) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 1 AS $$
BEGIN
    RETURN CASE WHEN typed COLLATE "C" ~ '^0*[0-9]{1,3}$' THEN right('00' || typed, 3) ELSE typed END;
END $$;

-- The step, or NULL. The planner makes the table a constant, so most codes take no call of PL/pgSQL.
CREATE OR REPLACE FUNCTION penny_step(currency text) RETURNS numeric
IMMUTABLE PARALLEL SAFE
RETURN coalesce(penny_currencies() -> currency, penny_currencies() -> penny_currency_key(penny_typed(currency)))::numeric;

-- It takes the other arguments so that a NULL among them gives NULL, as in the extension.
CREATE OR REPLACE FUNCTION penny_unknown_currency(currency text, value numeric, mode text) RETURNS numeric
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE COST 1 AS $$
BEGIN
    RAISE USING ERRCODE = '22023',
        MESSAGE = 'currency "' || left(currency, 60) || '" is not recognized, or has no minor unit';
END $$;

-- These four are STABLE, because a release can update the table. Inlining repeats an argument wherever it
-- is used, so this looks the code up once, and gives each branch a constant scale. No branch may refuse
-- a value, since the planner works out all of them for a constant one.
CREATE OR REPLACE FUNCTION round_currency(value numeric, currency text, mode text) RETURNS numeric
STABLE PARALLEL SAFE
RETURN coalesce(
    CASE scale(penny_step(currency))
        WHEN 2 THEN penny_short_round(value, 2, mode) WHEN 0 THEN penny_short_round(value, 0, mode)
        WHEN 3 THEN penny_short_round(value, 3, mode) WHEN 4 THEN penny_short_round(value, 4, mode) END,
    penny_quotient(value, 1, scale(penny_step(currency)), penny_mode(mode)),
    penny_unknown_currency(currency, value, penny_mode(mode)));

-- round_step, with fewer uses of the step. Its short cuts are simpler for a cash step, which is 1, 2 or 5
-- times a power of ten.
CREATE OR REPLACE FUNCTION round_cash(value numeric, currency text, mode text) RETURNS numeric
STABLE PARALLEL SAFE
RETURN coalesce(
    penny_step(currency) * coalesce(
        penny_whole_quotient(value, penny_step(currency), penny_mode(mode),
                             min_scale(penny_step(currency) * 0.5), nullif(div(1, penny_step(currency)), 0)),
        penny_quotient(value, penny_step(currency), 0, penny_mode(mode))),
    penny_unknown_currency(currency, value, penny_mode(mode)));

-- The digits of a value, without its point.
CREATE OR REPLACE FUNCTION penny_digits(value numeric) RETURNS bigint
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 1 AS $$
BEGIN
    IF scale(value) IS NULL THEN
        RAISE USING ERRCODE = '22003', MESSAGE = 'cannot convert ' || value::text || ' to bigint';
    END IF;
    RETURN replace(value::text, '.', '')::numeric;
END $$;

CREATE OR REPLACE FUNCTION to_minor_units(value numeric, currency text, mode text) RETURNS bigint
STABLE PARALLEL SAFE
RETURN penny_digits(round_currency(value, currency, mode));

CREATE OR REPLACE FUNCTION from_minor_units(units bigint, currency text) RETURNS numeric
STABLE PARALLEL SAFE
RETURN CASE scale(penny_step(currency))
    WHEN 2 THEN units * 0.01 WHEN 0 THEN units WHEN 3 THEN units * 0.001 WHEN 4 THEN units * 0.0001
    ELSE penny_unknown_currency(currency, units, '') END;

---- Measuring ----

IF to_regtype(home || '.rounding_report') IS NULL THEN
    CREATE TYPE rounding_report AS (
        count bigint, rounded_up bigint, rounded_down bigint, unchanged bigint, ties_up bigint,
        ties_down bigint, drift numeric, drift_up numeric, drift_down numeric, exact_sum numeric,
        rounded_sum numeric, non_finite bigint);
END IF;

-- The state is a report that lacks what penny_finish can work out. A tie moves by half a unit, and
-- min_scale rules most values out cheaply.
CREATE OR REPLACE FUNCTION penny_tally(s rounding_report, value numeric, rounded numeric, scale int)
RETURNS rounding_report IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN rounded IS NULL THEN s
    WHEN scale(value) IS NULL THEN ROW(s.count, s.rounded_up, s.rounded_down, 0, s.ties_up, s.ties_down,
        0, s.drift_up, 0, s.exact_sum, s.rounded_sum, s.non_finite + 1)::rounding_report
    WHEN rounded > value THEN ROW(s.count + 1, s.rounded_up + 1, s.rounded_down, 0,
        s.ties_up + (min_scale(value) - 1 <= greatest(scale, 0)
                     AND trunc((rounded - value) * 2, scale) = (rounded - value) * 2)::int, s.ties_down,
        0, s.drift_up + (rounded - value), 0, s.exact_sum + value, s.rounded_sum + rounded, s.non_finite)::rounding_report
    ELSE ROW(s.count + 1, s.rounded_up, s.rounded_down + (rounded < value)::int, 0, s.ties_up,
        s.ties_down + (min_scale(value) - 1 <= greatest(scale, 0) AND rounded < value
                       AND trunc((rounded - value) * 2, scale) = (rounded - value) * 2)::int,
        0, s.drift_up, 0, s.exact_sum + value, s.rounded_sum + rounded, s.non_finite)::rounding_report END;

CREATE OR REPLACE FUNCTION penny_combine(a rounding_report, b rounding_report) RETURNS rounding_report
IMMUTABLE STRICT PARALLEL SAFE
RETURN ROW(a.count + b.count, a.rounded_up + b.rounded_up, a.rounded_down + b.rounded_down, 0,
           a.ties_up + b.ties_up, a.ties_down + b.ties_down, 0, a.drift_up + b.drift_up, 0,
           a.exact_sum + b.exact_sum, a.rounded_sum + b.rounded_sum, a.non_finite + b.non_finite)::rounding_report;

CREATE OR REPLACE FUNCTION penny_finish(s rounding_report) RETURNS rounding_report
IMMUTABLE STRICT PARALLEL SAFE
RETURN (SELECT ROW(s.count, s.rounded_up, s.rounded_down, s.count - s.rounded_up - s.rounded_down, s.ties_up,
                   s.ties_down, drift, round(s.drift_up, scale(drift)), drift - s.drift_up, s.exact_sum,
                   s.rounded_sum, s.non_finite)::rounding_report
        FROM (SELECT s.rounded_sum - s.exact_sum) AS total(drift));

-- PL/pgSQL is quicker on each row than an SQL function. So these two make an exception, and call
-- other helpers by the schema's name. The commonest modes are spared a call.
EXECUTE $f$
    CREATE OR REPLACE FUNCTION penny_add(s rounding_report, value numeric, scale int) RETURNS rounding_report
    LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $f$ || quote_literal(replace($f$
    DECLARE
        rounded numeric := round(value, scale);
    BEGIN
        RETURN HOME.penny_tally(s, value, rounded, scale);
    END $f$, 'HOME', home));

EXECUTE $f$
    CREATE OR REPLACE FUNCTION penny_add(s rounding_report, value numeric, scale int, mode text)
    RETURNS rounding_report LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $f$ || quote_literal(replace($f$
    DECLARE
        rounded numeric := CASE mode COLLATE "C"
            WHEN 'half_even' THEN HOME.round(value, scale, 'half_even')
            WHEN 'half_away_from_zero' THEN round(value, scale)
            ELSE HOME.round(value, scale, mode) END;
    BEGIN
        RETURN HOME.penny_tally(s, value, rounded, scale);
    END $f$, 'HOME', home));

CREATE OR REPLACE AGGREGATE rounding_bias(value numeric, scale int) (
    STYPE = rounding_report, INITCOND = '(0,0,0,0,0,0,0,0,0,0,0,0)', PARALLEL = SAFE,
    SFUNC = penny_add, COMBINEFUNC = penny_combine, FINALFUNC = penny_finish);

CREATE OR REPLACE AGGREGATE rounding_bias(value numeric, scale int, mode text) (
    STYPE = rounding_report, INITCOND = '(0,0,0,0,0,0,0,0,0,0,0,0)', PARALLEL = SAFE,
    SFUNC = penny_add, COMBINEFUNC = penny_combine, FINALFUNC = penny_finish);

---- The limits on reconciling ----

-- The array, if it is one that can be reconciled.
CREATE OR REPLACE FUNCTION penny_list(argument text, numbers numeric[]) RETURNS numeric[]
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    IF array_ndims(numbers) > 1 THEN
        RAISE USING ERRCODE = '22023', MESSAGE = argument || ' must be one-dimensional';
    ELSIF cardinality(numbers) > 1000000 THEN
        RAISE 'too many parts' USING ERRCODE = '54000';
    ELSIF argument = 'weights' AND array_position(numbers, NULL) IS NOT NULL THEN
        RAISE 'weights must not contain nulls' USING ERRCODE = '22004';
    END IF;
    RETURN numbers;
END $$;

CREATE OR REPLACE FUNCTION penny_parts(parts int) RETURNS int
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 1 AS $$
BEGIN
    IF parts < 1 THEN
        RAISE 'parts must be at least 1' USING ERRCODE = '22023';
    ELSIF parts > 1000000 THEN
        RAISE 'too many parts' USING ERRCODE = '54000';
    END IF;
    RETURN parts;
END $$;

-- The sum of finite numbers whose span of digits is within the limits for that many parts.
CREATE OR REPLACE FUNCTION penny_sum(numbers numeric[], scale int, parts int) RETURNS numeric
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    digits bigint := greatest(1 - greatest(scale, -131073), 0);
    decimals bigint := least(greatest(scale, 0), 16383);
    bound numeric := 0;
    number numeric;
    total numeric := 0;
BEGIN
    FOREACH number IN ARRAY numbers LOOP
        IF abs(number) >= bound OR scale(number) > decimals THEN
            digits := greatest(digits, length(ltrim(trunc(number)::text, '-0')));
            decimals := greatest(decimals, scale(number));
            IF scale(number) IS NULL THEN
                RAISE 'the numbers must be finite' USING ERRCODE = '22023';
            ELSIF digits + decimals > 1000 THEN
                RAISE 'too many digits spanned by the numbers' USING ERRCODE = '54000';
            END IF;
            bound := ('1e' || digits::text)::numeric;
        END IF;
        total := total + coalesce(number, 0);
    END LOOP;
    IF parts * (digits + decimals) > 100000000 THEN
        RAISE 'too many digits in the resulting array' USING ERRCODE = '54000';
    END IF;
    RETURN total;
END $$;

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

---- Rounding an array to its total ----

-- Gives each quotient its floor, and a unit more to those with the largest remainders, so that they
-- add up to "total". Ties are settled as in penny_allocate. With no divisors, each one is 1.
CREATE OR REPLACE FUNCTION penny_apportion(total numeric, dividends numeric[], divisors numeric[], scale int)
RETURNS numeric[] LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    power numeric;
    unit numeric;
    precision numeric;
    amount numeric;
    winner bigint;
    parts numeric[] := '{}';
BEGIN
    IF cardinality(dividends) = 0 OR abs(scale::bigint) > 1000 THEN
        -- The limit on the span allows such a scale only where there are no numbers.
        RETURN CASE WHEN cardinality(dividends) = 0 THEN dividends
                    ELSE array_fill(NULL::numeric, ARRAY[cardinality(dividends)], ARRAY[array_lower(dividends, 1)]) END;
    END IF;
    power := ('1e' || scale::text)::numeric;
    unit := ('1e' || (-scale)::text)::numeric;
    IF cardinality(divisors) = 0 THEN
        -- For an invoice's few lines, these loops are quicker than the window below.
        FOREACH amount IN ARRAY dividends LOOP
            parts := parts || floor(amount * power) * unit;
            total := total - coalesce(parts[cardinality(parts)], 0);
        END LOOP;
        FOREACH winner IN ARRAY ARRAY(
            SELECT place FROM unnest(dividends, parts) WITH ORDINALITY AS cut (exact, low, place)
            ORDER BY exact - low DESC NULLS LAST, CASE WHEN low < 0 THEN -place ELSE place END
            LIMIT total * power)
        LOOP
            parts[winner] := parts[winner] + unit;
        END LOOP;
    ELSE
        -- Remainders over different divisors compare rightly to this many digits.
        SELECT ('1e' || coalesce(2 * max(length(divisor::text)) + max(scale(dividend)) + abs(scale), 0)::text)::numeric
        INTO precision FROM unnest(dividends, divisors) AS given (dividend, divisor) WHERE dividend + divisor IS NOT NULL;
        parts := ARRAY(
            SELECT CASE WHEN turn <= left_over THEN low + 1 ELSE low END * unit
            FROM (SELECT place, low, row_number() OVER w AS turn, total * power - sum(low) OVER w AS left_over
                  FROM (SELECT place, numerator, denominator,
                               div(numerator, denominator) - (mod(numerator, denominator) < 0)::int AS low
                        FROM unnest(dividends, divisors) WITH ORDINALITY AS given (dividend, divisor, place),
                             LATERAL (SELECT dividend * power * sign(divisor), abs(divisor)) AS share (numerator, denominator)
                        OFFSET 0) AS cut
                  WINDOW w AS (ORDER BY div((numerator - low * denominator) * precision, denominator) DESC NULLS LAST,
                                        CASE WHEN low < 0 THEN -place ELSE place END
                               ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)) AS ranked
            ORDER BY place);
    END IF;
    RETURN CASE array_lower(dividends, 1) WHEN 1 THEN parts
                ELSE array_fill(parts[1], '{1}', ARRAY[array_lower(dividends, 1)]) || parts[2:] END;
END $$;

-- Not STRICT, so that it is inlined. The checks depend on every argument, or else the planner might run
-- them for a row that has a NULL.
CREATE OR REPLACE FUNCTION round_array_to_total(amounts numeric[], scale int, mode text) RETURNS numeric[]
IMMUTABLE PARALLEL SAFE
RETURN penny_apportion(
    penny_quotient(
        penny_sum(penny_list('amounts', CASE WHEN num_nulls(penny_mode(mode), scale) = 0 THEN amounts END),
                  scale, cardinality(amounts)),
        1, scale, penny_mode(mode), amounts),
    amounts, '{}', scale);

-- The dividend and the divisor of each quotient that takes part, in turn, up to a divisor of zero.
CREATE OR REPLACE FUNCTION penny_terms(dividends numeric[], divisors numeric[]) RETURNS numeric[]
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    IF cardinality(dividends) <> cardinality(divisors) THEN
        RAISE 'divisors must be as many as the dividends' USING ERRCODE = '22023';
    END IF;
    RETURN ARRAY(
        SELECT unnest(ARRAY[dividend, divisor])
        FROM (SELECT *, count(*) FILTER (WHERE divisor = 0) OVER (ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS zeros
              FROM unnest(dividends, divisors) AS given (dividend, divisor) WHERE num_nulls(dividend, divisor) = 0) AS terms
        WHERE zeros = 0);
END $$;

-- A number that rounds to this scale as the true sum of the quotients does, under every mode. The sum
-- is counted in half units to 30 more digits, and worked out in full only if those leave it in doubt.
-- "checked" is as in penny_level.
CREATE OR REPLACE FUNCTION penny_quotient_sum(checked numeric, dividends numeric[], divisors numeric[], scale int)
RETURNS numeric LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    halves_a_unit numeric := 2 * ('1e' || least(greatest(scale, -1000), 1000)::text)::numeric;
    numerators numeric[];
    denominators numeric[];
    numerator numeric := 0;
    denominator numeric := 1e30;
    slack int := 0;
    term record;
    halves numeric;
BEGIN
    SELECT array_agg(gathered * halves_a_unit * sign(divisor)), array_agg(abs(divisor)) INTO numerators, denominators
    FROM (SELECT divisor, sum(dividend) AS gathered FROM unnest(dividends, divisors) AS given (dividend, divisor)
          WHERE num_nulls(dividend, divisor) = 0 GROUP BY divisor) AS by_divisor;
    IF 0 = ANY (denominators) THEN
        RAISE 'division by zero' USING ERRCODE = '22012';
    ELSIF cardinality(denominators) > 100000 THEN
        RAISE 'too many distinct divisors' USING ERRCODE = '54000';
    END IF;
    FOR term IN SELECT n * 1e30 AS n, d, mod(n * 1e30, d) AS rest FROM unnest(numerators, denominators) AS t (n, d) LOOP
        numerator := numerator + div(term.n, term.d) - (term.rest < 0)::int;
        slack := slack + (term.rest <> 0)::int;
    END LOOP;
    IF slack > 0 AND mod(mod(numerator, 1e30) + 1e30, 1e30) + slack > 1e30 THEN
        SELECT 0, 1, 0 INTO numerator, denominator, slack;
        FOR term IN SELECT div(n, gcd(n, d)) AS n, div(d, gcd(n, d)) AS d FROM unnest(numerators, denominators) AS t (n, d) LOOP
            SELECT numerator * div(term.d, shared) + term.n * div(denominator, shared), denominator * div(term.d, shared)
            INTO numerator, denominator FROM gcd(denominator, term.d) AS shared;
        END LOOP;
    END IF;
    halves := div(numerator, denominator) - (mod(numerator, denominator) < 0)::int;
    RETURN (halves * 0.5 + CASE WHEN slack > 0 OR mod(numerator, denominator) <> 0 THEN 0.25 ELSE 0 END)
           * ('1e' || (-least(greatest(scale, -1000), 1000))::text)::numeric;
END $$;

CREATE OR REPLACE FUNCTION round_div_array_to_total(dividends numeric[], divisors numeric[], scale int, mode text)
RETURNS numeric[] IMMUTABLE STRICT PARALLEL SAFE
RETURN CASE WHEN penny_mode(mode) IS NOT NULL THEN penny_apportion(
    penny_quotient(
        penny_quotient_sum(
            penny_sum(penny_terms(penny_list('dividends', dividends), penny_list('divisors', divisors)),
                      scale, cardinality(dividends)),
            dividends, divisors, scale),
        1, scale, penny_mode(mode)),
    dividends, divisors, scale) END;

---- Updating and removing ----

-- Drops the edition whose type this takes, and fails if anything of the user's depends on it.
CREATE OR REPLACE PROCEDURE penny_uninstall(own rounding_mode DEFAULT NULL)
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    home regnamespace := (SELECT typnamespace FROM pg_type WHERE oid = pg_typeof(own));
BEGIN
    EXECUTE (SELECT 'DROP ROUTINE ' || string_agg(oid::regprocedure::text, ', ') FROM pg_proc
             WHERE pronamespace = home AND proname <> 'penny_mode'
               AND obj_description(oid, 'pg_proc') ~ '^pg_penny .*, portable edition$');
    EXECUTE 'DROP TYPE ' || home::text || '.rounding_mode, ' || home::text || '.rounding_report';
    EXECUTE 'DROP FUNCTION ' || home::text || '.penny_mode(text)';
END $$;

SET LOCAL search_path = pg_catalog, pg_temp;

-- Each open connection caches the keys of indexes and partitions with the earlier release's bodies
-- inlined, and would no longer match a query to them. Renaming one, and back, makes it forget.
FOR keyed IN
    SELECT DISTINCT indexed.oid::regclass AS owner, indexed.relkind, relation.relname,
                    relation.relnamespace::regnamespace AS namespace
    FROM pg_depend
    JOIN pg_proc ON refclassid = pg_proc.tableoid AND refobjid = pg_proc.oid
    JOIN pg_class AS relation ON classid = relation.tableoid AND objid = relation.oid AND objsubid = 0
    LEFT JOIN pg_index ON indexrelid = relation.oid
    JOIN pg_class AS indexed ON indexed.oid = coalesce(indrelid, relation.oid)
    WHERE pronamespace = to_regnamespace(home) AND pg_proc.ctid <> ALL (earlier_rows)
      AND obj_description(pg_proc.oid, 'pg_proc') IS DISTINCT FROM mark AND relation.relpersistence <> 't'
    ORDER BY 1
LOOP
    BEGIN
        IF keyed.relkind <> 'm' THEN
            EXECUTE 'LOCK TABLE ONLY ' || keyed.owner::text;
        END IF;
        EXECUTE 'ALTER TABLE ' || keyed.namespace::text || '.' || quote_ident(keyed.relname) || ' RENAME TO penny_updating';
        EXECUTE 'ALTER TABLE ' || keyed.namespace::text || '.penny_updating RENAME TO ' || quote_ident(keyed.relname);
    EXCEPTION WHEN insufficient_privilege THEN
        RAISE WARNING USING MESSAGE = 'open connections must reconnect to use the key of ' || quote_ident(keyed.relname);
    END;
END LOOP;

-- Marks each routine that this statement has made or replaced, so that no list of them is needed.
FOR routine IN
    SELECT oid FROM pg_proc
    WHERE pronamespace = to_regnamespace(home) AND ctid <> ALL (earlier_rows)
      AND xmin = (SELECT xmin FROM pg_proc WHERE oid = to_regprocedure(home || '.penny_mode(text)'))
LOOP
    EXECUTE 'COMMENT ON ROUTINE ' || routine::text || ' IS ' || quote_literal(mark);
END LOOP;

PERFORM set_config('search_path', callers_path, true);
END $install$;
