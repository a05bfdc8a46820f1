    -- The digests of this recipe's functions up to 0.7.0. Later releases keep theirs in each function's comment.
    unmarked_digests CONSTANT text[] := '{
        01b772463a9d, 0952c93c3b2c, 105d00a0d291, 16468f00757d, 22dadf85fcc7, 3d51914202da, 3ffb2c92b9c2, 44bc295a77c0,
        716c590bed92, 86919f08175c, 8b2a1985d63e, b9dbaf01ed73, c08bcc2f28e1, e2f783e5dbbc, e51d57882842, eb464b980832}';
    -- The functions of earlier releases that are dropped, by name or by signature.
    retired CONSTANT text[] := '{
        "book_return(text, integer[], numeric[], integer)", "book_refund(text, numeric, integer)",
        "penny_lock_sale(text, integer)", penny_lines_left, penny_return_parts}';
