    -- The digests of this recipe's functions up to 0.7.0. Later releases keep theirs in each function's comment.
    unmarked_digests CONSTANT text[] := '{
        133d900889c3, 1effcb40ed33, 3b6f26aa817f, 44ae71dfa97e, 59eb96a1bc76, 802854f78b0a, 869708f1f4f8, 8909aae7d072,
        b88f086b0755, c09b33e69b0f, e62e1a54a978, ee0e8fb5477e}';
    -- The functions of earlier releases that are dropped, by name or by signature.
    retired CONSTANT text[] := '{}';
