//! Policies on the refund recipe's tables, and what an update does to rights.

use super::{
    RECIPES, as_clerk, both_editions_with, every_version, install, new_role, released, released_in,
};
use crate::support::recipe;

const SALES: &str = "
    INSERT INTO refundable VALUES ('shared', 1, 'seller', 1, 85), ('shared', 1, 'platform', 1, 15), ('own', 1, 'seller', 1, 10),
                                  ('theirs', 1, 'platform', 1, 10)";

#[test]
fn a_sale_that_a_policy_shows_in_part_is_an_error_even_for_an_owner_under_a_forced_policy() {
    as_clerk(|clerk, owner| {
        owner.run(&format!(
            "{SALES}; SELECT book_refund('shared', 10, 2, 'before');
             ALTER TABLE refundable ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY; CREATE POLICY own ON refundable USING (part = 'seller');
             GRANT SELECT, UPDATE, DELETE ON penny_sale_rows TO {}",
            clerk.text("SELECT current_user")
        ));
        clerk.gives(
            "count(*) FROM penny_sale_rows => 0
             penny_is_whole_sale(sale, seen) FROM unnest('{theirs,none}'::text[]) AS sale, (VALUES ('{}'::text[]), (NULL)) AS t (seen) => f f f f",
        );
        for db in [clerk, owner] {
            db.refuses(
                "book_refund('shared', 20, 2, 'a') => 22023 a policy hides
                 book_refund('shared', 10, 2, 'before') => 22023 a policy hides
                 book_return('shared', '{1}', '{1}', 2, 'a') => 22023 a policy hides
                 cancel_refund('shared', 'before') => 22023 a policy hides
                 book_refund('theirs', 1, 2, 'a') => 22023 is not in refundable",
            );
            db.gives("amount FROM book_refund('own', 1, 2, current_user) => 1.00");
        }
    });
}

#[test]
fn a_permissive_policy_of_the_users_takes_nothing_from_anyone() {
    as_clerk(|clerk, owner| {
        let (_, auditor) = new_role(owner, "auditor");
        owner.run(&format!(
            "{SALES}; CREATE POLICY by_role ON refund_parts FOR SELECT TO {auditor} USING (true);
             CREATE POLICY by_name ON refund_parts USING (current_user = '{auditor}')"
        ));
        clerk.gives("sum(amount) FROM book_refund('shared', 20, 2, 'a') => 20.00");
    });
}

#[test]
fn an_update_does_not_widen_a_permissive_policy_that_took_the_place_of_ours() {
    for db in &mut both_editions_with(&released_in("0.7.0", "refunds").unwrap()) {
        let [(mut clerk, clerks), (mut limited, role)] =
            ["clerk", "limited"].map(|job| new_role(db, job));
        db.run(&format!(
            "{SALES}; SELECT book_refund(sale, 1, 2, 'a') FROM unnest('{{own,theirs}}'::text[]) AS sale;
             GRANT ALL ON refundable, refund_parts TO {clerks}, {role}; CREATE POLICY own ON refund_parts TO {role} USING (sale = 'own')"
        ));
        for _ in 0..2 {
            install(db, &recipe("refunds"));
            limited.gives("sale FROM refund_parts => own");
            clerk.gives("sum(amount) FROM book_refund('shared', 20, 2, 'a') => 20.00");
        }
    }
}

#[test]
fn an_update_that_could_not_see_every_providers_row_stops() {
    for (_, installed) in released("providers") {
        let [mut db, _] = both_editions_with(&installed);
        db.run("ALTER TABLE provider_decimals ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY; SET search_path = public, penny");
        assert_eq!(db.error(&recipe("providers")).code().code(), "42501");
    }
}

#[test]
fn what_a_superusers_update_adds_belongs_to_the_owner_and_grants_stay_as_they_were() {
    let [mut db, _] =
        both_editions_with(&RECIPES.map(|name| every_version(name).remove(0)).concat());
    let (_, clerk) = new_role(&db, "clerk");
    db.run(&format!(
        "REVOKE ALL ON FUNCTION price_invoice, provider_amount, loan_periods FROM PUBLIC; GRANT SELECT (sale), UPDATE (refunded) ON refundable TO {clerk};
         RESET ROLE; ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO PUBLIC"
    ));
    let grants = "
        SELECT oid, proacl FROM pg_proc WHERE pronamespace = 'public'::regnamespace AND proacl IS NOT NULL ORDER BY 1;
        SELECT oid, relacl FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relacl IS NOT NULL ORDER BY 1;
        SELECT attname, attacl FROM pg_attribute WHERE attrelid = 'refundable'::regclass ORDER BY 1; SELECT current_user";
    let before = db.rows(grants);
    install(&mut db, &RECIPES.map(recipe).concat());
    assert_eq!(db.rows(grants), before);
    db.holds(
        &format!("owner = '{}_owner'::regrole", db.name),
        "(SELECT proowner FROM pg_proc WHERE pronamespace = 'public'::regnamespace
          UNION SELECT typowner FROM pg_type WHERE typnamespace = 'public'::regnamespace) AS owners (owner)",
    );
}
