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
