    -- The digests of this recipe's functions up to 0.7.0. Later releases keep theirs in each function's comment.
    unmarked_digests CONSTANT text[] := '{
        01de7cc137cb, 074fcea467ce, 0a0b2f8dc51a, 0b044d464efd, 14823ccf63d6, 1daeba02a212, 5009fd357e5e, 5ce55debf47a,
        70c5e7c3c3dc, 7a9dd87a3a97, 82f75aa4abad, 9dfc8695354a, 9eaec0a6324e, b352de80d477, b5def72dd7e7, c1603d382b1c,
        c2163b0171cf, c593d278a651, d1604dbcb567, e1196c06bb6e, fc537d5ca85b}';
    -- The functions of earlier releases that are dropped, by name or by signature.
    retired CONSTANT text[] := '{
        penny_item_amounts, penny_bad_term, penny_all_lines, penny_pick_lines, penny_add_allowances, penny_value_back,
        penny_note_items, penny_note_taxes, penny_credit_note, penny_refund}';
