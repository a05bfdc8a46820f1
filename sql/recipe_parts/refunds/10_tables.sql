---- Tables ----

-- 0.6.0 is known by the functions that have just been retired.
IF retiring IS NULL AND to_regprocedure(home || '.cancel_refund(text, text)') IS NULL THEN
-- One row for each part of each line of a sale. A part is whatever you book apart, such as net and tax.
CREATE TABLE refundable (
    sale text,
    line int,
    part text DEFAULT '',
    -- The line's units, which are the same in each of its parts.
    quantity numeric NOT NULL CHECK (quantity > 0 AND quantity < 'Infinity'),
    -- What was paid for all of them. A part may be negative, as a coupon is, but a whole line may not.
    amount numeric NOT NULL CHECK (abs(amount) < 'Infinity'),
    returned numeric NOT NULL DEFAULT 0,
    refunded numeric NOT NULL DEFAULT 0,
    PRIMARY KEY (sale, line, part),
    CONSTRAINT returned_is_within_quantity CHECK (returned BETWEEN 0 AND quantity),
    CONSTRAINT refunded_is_within_amount CHECK (refunded BETWEEN SYMMETRIC 0 AND amount) -- noqa: CP05
);
END IF;

-- 0.7.0 added this table.
IF to_regprocedure(home || '.cancel_refund(text, text)') IS NULL THEN
-- Taking the strongest lock first leaves no room for a deadlock.
LOCK TABLE refundable;

-- What each refund gave back. Only the functions below write to it.
CREATE TABLE refund_parts (
    sale text,
    refund text,
    line int,
    part text,
    quantity numeric NOT NULL,
    amount numeric NOT NULL,
    cancelled boolean NOT NULL DEFAULT FALSE,
    -- A digest of the call's arguments, which tells a retry from another request.
    request bytea NOT NULL,
    PRIMARY KEY (sale, refund, line, part),
    FOREIGN KEY (sale, line, part) REFERENCES refundable
);

-- A role sees the record of a part only where it sees that part. No other policy can widen a restrictive one.
ALTER TABLE refund_parts ENABLE ROW LEVEL SECURITY;
CREATE POLICY with_its_part ON refund_parts AS RESTRICTIVE USING (EXISTS (
    SELECT FROM refundable AS sold
    WHERE (sold.sale, sold.line, sold.part) = (refund_parts.sale, refund_parts.line, refund_parts.part)
    OFFSET 0 -- Otherwise PostgreSQL may read every sale, to hash them.
));

IF (SELECT t.relforcerowsecurity FROM pg_class AS t WHERE t.oid = 'refundable'::regclass) THEN
ALTER TABLE refund_parts FORCE ROW LEVEL SECURITY;
END IF;
END IF;
