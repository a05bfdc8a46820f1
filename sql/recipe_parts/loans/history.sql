    -- The digests of this recipe's functions up to 0.7.0. Later releases keep theirs in each function's comment.
    unmarked_digests CONSTANT text[] := '{
        0c4c67fd534b, 0dccc93be7ed, 2a2f9db54c8e, 3a7a65490106, 816adcb752df, 937a7a7c9c44, 962ec8997723, 9cb83c90fb9b,
        a7acf6ae551a, e51858342f3e, f0e737d37221, f7974a602b09}';
    -- The functions of earlier releases that are dropped, by name or by signature.
    retired CONSTANT text[] := '{}';
