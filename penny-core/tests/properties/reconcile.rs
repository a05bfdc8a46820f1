use penny_core::plumbing::{cut_short_sum, round_array_to_total, round_div_array_to_total};
use penny_core::{AnyAmount, Mode, Running, allocate, allocate_evenly, round_to_total};
use proptest::sample::select;

use crate::definition::{Fraction, decimals};
use crate::generate::{
    amounts, amounts_and_scale, check_cases, count_cases, mode, order, reordered, rounding_mode,
    step, total_and_scale, unsigned,
};

pub fn refs(amounts: &[AnyAmount]) -> Vec<&AnyAmount> {
    amounts.iter().collect()
}

pub fn fractions(amounts: &[AnyAmount]) -> Vec<Fraction> {
    amounts.iter().map(Fraction::of).collect()
}

pub fn negated(amount: &AnyAmount) -> AnyAmount {
    Fraction::whole(0).minus(&Fraction::of(amount)).amount(decimals(amount))
}

pub fn floor(value: &Fraction, unit: &Fraction) -> Fraction {
    value.round(unit, Mode::Floor).unwrap()
}

/// The floors of `shares`, with one more unit for the largest remainders, found by a stable sort.
fn largest_remainder(shares: &[Fraction], total: &Fraction, unit: &Fraction) -> Vec<Fraction> {
    let mut parts: Vec<_> = shares.iter().map(|share| floor(share, unit)).collect();
    let mut order: Vec<_> =
        shares.iter().zip(&parts).map(|(share, part)| share.minus(part)).zip(0..).collect();
    order.sort_by(|left, right| right.0.partial_cmp(&left.0).unwrap());
    let spare = total.minus(&Fraction::sum(parts.clone())).over(unit).0;
    for &(_, index) in &order[..usize::try_from(spare).unwrap()] {
        parts[index] = Fraction::plus(&parts[index], unit);
    }
    parts
}

/// `round_to_total` by its definition: the least error, and then ties go toward zero, unless the
/// total needs them, in which case the earliest go away from it.
pub fn to_total(exact: &[Fraction], total: &Fraction, unit: &Fraction) -> Vec<Fraction> {
    let zero = Fraction::whole(0);
    let mut parts: Vec<_> = exact.iter().map(|value| floor(value, unit)).collect();
    let mut order: Vec<_> = (0..exact.len())
        .map(|row| {
            let negative = exact[row] < zero;
            (
                exact[row].minus(&parts[row]),
                negative,
                if negative { row as i64 } else { -(row as i64) },
                row,
            )
        })
        .collect();
    order.sort_by(|left, right| right.partial_cmp(left).unwrap());
    let spare = total.minus(&Fraction::sum(parts.clone())).over(unit).0;
    for &(.., row) in &order[..usize::try_from(spare).unwrap()] {
        parts[row] = parts[row].plus(unit);
    }
    parts
}

fn are_distinct(shares: &[Fraction], unit: &Fraction) -> bool {
    let rests: Vec<_> = shares.iter().map(|share| share.minus(&floor(share, unit))).collect();
    (0..rests.len()).all(|index| !rests[..index].contains(&rests[index]))
}

/// Checks that reordering the rows only reorders the results.
fn check_reordering(
    order: &[u8],
    rows: &[AnyAmount],
    run: impl Fn(&[&AnyAmount]) -> Vec<AnyAmount>,
) {
    let pairs = reordered(rows.iter().zip(run(&refs(rows))), order);
    let (rows, expected): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
    assert_eq!(run(&rows), expected);
}

#[test]
fn allocation_is_by_largest_remainder() {
    check_cases(
        2_000,
        (total_and_scale(), amounts(9), step(), order(10)),
        |((total, scale), weights, last_weight, order)| {
            let total = unsigned(total);
            let mut weights: Vec<AnyAmount> = weights.into_iter().map(unsigned).collect();
            weights.push(last_weight);
            let (unit, all) = (Fraction::unit(scale), Fraction::sum(fractions(&weights)));
            let shares: Vec<_> = fractions(&weights)
                .iter()
                .map(|w| Fraction::of(&total).times(w).over(&all))
                .collect();

            let parts = allocate(&total, &refs(&weights), scale).unwrap();
            assert_eq!(fractions(&parts), largest_remainder(&shares, &Fraction::of(&total), &unit));
            assert_eq!(Fraction::sum(fractions(&parts)), Fraction::of(&total));
            for (part, share) in parts.iter().zip(&shares) {
                assert!(Fraction::of(part).minus(share).abs() < unit);
                assert_eq!(decimals(part), scale.max(0));
            }
            let refund = allocate(&negated(&total), &refs(&weights), scale).unwrap();
            assert_eq!(refund, parts.iter().map(negated).collect::<Vec<_>>());
            if are_distinct(&shares, &unit) {
                check_reordering(&order, &weights, |weights| {
                    allocate(&total, weights, scale).unwrap()
                });
            }

            let even =
                vec![Fraction::of(&total).over(&Fraction::whole(weights.len())); weights.len()];
            let parts = allocate_evenly(&total, weights.len() as i32, scale).unwrap();
            assert_eq!(fractions(&parts), largest_remainder(&even, &Fraction::of(&total), &unit));
        },
    );
}

#[test]
fn rounding_to_a_total_has_the_least_error() {
    check_cases(
        2_500,
        (amounts_and_scale(10), rounding_mode(), order(10)),
        |((values, scale), mode, order)| {
            let (exact, unit) = (fractions(&values), Fraction::unit(scale));
            let total = Fraction::sum(exact.clone()).round(&unit, mode).unwrap();
            let error = |parts: &[Fraction]| {
                Fraction::sum(parts.iter().zip(&exact).map(|(part, value)| part.minus(value).abs()))
            };

            let results = round_to_total(&refs(&values), scale, mode).unwrap();
            let parts = fractions(&results);
            assert_eq!(parts, to_total(&exact, &total, &unit));
            assert_eq!(Fraction::sum(parts.clone()), total);
            assert_eq!(error(&parts), error(&largest_remainder(&exact, &total, &unit)));
            assert!(parts.iter().zip(&exact).all(|(part, value)| part.minus(value).abs() < unit));

            // The signed remainder is equal only for rows of one sign that tie.
            let rest =
                |row: usize| exact[row].minus(&exact[row].round(&unit, Mode::TowardZero).unwrap());
            let went_away = |row: usize| parts[row].abs() > exact[row].abs();
            for later in (0..exact.len()).filter(|&row| went_away(row)) {
                assert!(
                    (0..later).filter(|&row| rest(row) == rest(later)).all(went_away),
                    "{values:?}"
                );
            }
            if !mode.name().ends_with("ceiling") && !mode.name().ends_with("floor") {
                let mirror: Vec<_> = values.iter().map(negated).collect();
                let mirrored = round_to_total(&refs(&mirror), scale, mode).unwrap();
                assert_eq!(mirrored, results.iter().map(negated).collect::<Vec<_>>());
            }
            if are_distinct(&exact, &unit) {
                check_reordering(&order, &values, |values| {
                    round_to_total(values, scale, mode).unwrap()
                });
            }
        },
    );
}

#[test]
fn an_array_is_reconciled_without_its_missing_elements() {
    check_cases(
        1_000,
        (amounts_and_scale(8), order(8), mode()),
        |((values, scale), keys, mode)| {
            let given: Vec<_> =
                values.iter().zip(keys).map(|(it, key)| (key > 60).then_some(it)).collect();
            let exact: Vec<_> = given.iter().flatten().map(Fraction::of).collect();
            let unit = Fraction::unit(scale);
            let expected = Fraction::sum(exact.clone()).round(&unit, mode).map(|total| {
                let mut parts = to_total(&exact, &total, &unit).into_iter();
                given.iter().map(|it| it.and_then(|_| Some(parts.next()?.amount(scale)))).collect()
            });
            let one = "1".parse().unwrap();
            let ones = vec![Some(&one); given.len()];
            assert_eq!(round_array_to_total(&given, scale, mode).ok().map(|it| it.items), expected);
            let divided = round_div_array_to_total(&given, &ones, scale, mode);
            assert_eq!(divided.ok().map(|it| it.items), expected);
        },
    );
}

#[test]
fn every_running_total_is_the_rounded_true_one() {
    check_cases(2_000, (amounts_and_scale(12), rounding_mode()), |((values, scale), mode)| {
        let mut running = Running::new(scale, mode);
        let (mut exact, mut given) = (Fraction::whole(0), Fraction::whole(0));
        for value in values {
            let part = running.next(&value).unwrap();
            assert_eq!(decimals(&part), scale.max(0));
            (exact, given) = (exact.plus(&Fraction::of(&value)), given.plus(&Fraction::of(&part)));
            assert_eq!(Some(&given), exact.round(&Fraction::unit(scale), mode).as_ref());
        }
    });
}

#[test]
fn a_sum_looks_cut_short_just_where_a_boundary_would_change_it() {
    let suspicious = count_cases(
        4_000,
        (-12..=12, -11..=11, select(&[9, 10, 11, 40][..]), -25..25, rounding_mode()),
        |(quarters, miss, depth, scale, mode)| {
            let unit = Fraction::unit(scale);
            // Whole and half units are boundaries; quarters are not.
            let place = Fraction::whole(quarters * 25).times(&Fraction::unit(scale + 2));
            let miss = Fraction::whole(miss).times(&Fraction::unit(scale + depth));
            let sum = place.plus(&miss);
            let expected = quarters % 2 == 0
                && miss.abs() < Fraction::unit(scale + 9)
                && sum.round(&unit, mode) != place.round(&unit, mode);

            let value = sum.amount(scale + 40);
            let mut running = Running::new(scale, mode);
            running.next(&value).unwrap();
            let array = round_array_to_total(&[Some(&value)], scale, mode).unwrap();
            assert_eq!(array.cut_short_sum.is_some(), expected, "{value} {mode}");
            assert_eq!(cut_short_sum(&running).is_some(), expected, "{value} {mode}");
            expected
        },
    );
    assert!(suspicious > 100);
}

/// Each term is `whole`, and the last is short of a further half by `miss` in its last place.
#[test]
fn a_larger_miss_counts_as_far_as_terms_of_16_digits_can_have_lost_it() {
    for (whole, decimals, rows, miss, in_all, in_a_stream) in [
        (10_000_000_i64, 8, 10, 5, true, true),
        (10_000_000, 8, 10, 6, false, false),
        (1_000_000, 8, 10, 5, false, false),
        (1_000_000_000, 6, 30, 9, true, true),
        (1_000_000_000, 6, 30, 10, false, false),
        (1_000_000_000, 6, 99, 1, true, true),
        (1_000_000_000, 6, 100, 1, true, false),
    ] {
        let short = Fraction::whole(miss).times(&Fraction::unit(decimals));
        let last = Fraction::whole(whole * 10 + 5).times(&Fraction::unit(1)).minus(&short);
        let mut terms = vec![Fraction::whole(whole).amount(decimals); rows - 1];
        terms.push(last.amount(decimals));
        let mut running = Running::new(0, Mode::HalfAwayFromZero);
        terms.iter().for_each(|term| drop(running.next(term).unwrap()));
        let terms: Vec<_> = terms.iter().map(Some).collect();
        let array = round_array_to_total(&terms, 0, Mode::HalfAwayFromZero).unwrap();
        let found = (array.cut_short_sum.is_some(), cut_short_sum(&running).is_some());
        assert_eq!(found, (in_all, in_a_stream), "{rows} terms of {whole}, a miss of {miss}");
    }
}
