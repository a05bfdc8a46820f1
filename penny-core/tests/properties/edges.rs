//! What the reference says of names, limits and values that are not finite.

use penny_core::plumbing::{
    CappedColumn, round_array_to_total, round_div_array_to_total, round_units,
};
use penny_core::*;
use proptest::prelude::*;
use rust_decimal::dec;

use crate::definition::Fraction;
use crate::generate::{check_cases, mode};

fn number(text: &str) -> AnyAmount {
    text.parse().unwrap()
}

/// The limit that a call passed, and by what figure.
fn passed<T>(result: Result<T>) -> Option<(Limit, u64)> {
    match *result.err()?.kind() {
        ErrorKind::PastLimit { limit, needed } => Some((limit, needed)),
        ref other => panic!("{other}"),
    }
}

#[test]
fn rules_are_read_by_their_names() {
    for &spare in Spare::ALL {
        assert_eq!(spare.to_string().to_uppercase().parse(), Ok(spare));
    }
    assert_eq!([" First", "LAST"].map(str::parse), [Ok(OddPart::First), Ok(OddPart::Last)]);
    assert!("middle".parse::<OddPart>().is_err() && "middle".parse::<Spare>().is_err());
}

#[test]
fn the_span_counts_the_unit_and_an_array_counts_each_part() {
    let (zero, wide) = (number("0"), number(&"9".repeat(1000)));
    assert_eq!(passed(allocate(&zero, &[&zero], -999)), None);
    assert_eq!(passed(allocate(&zero, &[&zero], -1000)), Some((Limit::Span, 1001)));
    assert_eq!(passed(allocate(&wide, &[&zero], 1)), Some((Limit::Span, 1001)));

    let (parts, one) = (100_001, number("1"));
    let mut sparse = vec![None; parts];
    sparse[0] = Some(&wide);
    let too_many = Some((Limit::ArrayDigits, 100_001_000));
    assert_eq!(passed(allocate_evenly(&wide, parts as i32, 0)), too_many);
    assert_eq!(
        passed(allocate_level(&wide, parts as i32, &one, Mode::Floor, OddPart::Last)),
        too_many
    );
    assert_eq!(passed(round_array_to_total(&sparse, 0, Mode::Floor)), too_many);
    assert_eq!(passed(round_div_array_to_total(&sparse, &sparse, 0, Mode::Floor)), too_many);

    let quotients: Vec<_> = (1..=100_001).map(|divisor| (dec!(0), divisor.into())).collect();
    assert_eq!(
        passed(round_div_to_total(&quotients, 0, Mode::Floor)),
        Some((Limit::Divisors, 100_001))
    );
}

#[test]
fn parts_at_the_edge_of_their_rule_follow_it() {
    let last = allocate_with(dec!(3), &[0, 1, 1, 0].map(Into::into), 0, Spare::Last).unwrap();
    assert_eq!(last, [0, 1, 2, 0].map(Into::into));
    // An odd part of zero does not have the wrong sign.
    let level = allocate_level(dec!(3), 4, dec!(1), Mode::HalfEven, OddPart::Last).unwrap();
    assert_eq!(level, [1, 1, 1, 0].map(Into::into));
    let full = allocate_capped(dec!(0), &[dec!(0)], &[Some(dec!(0))], 0).unwrap();
    assert_eq!(full, [dec!(0)]);
    let signed = [dec!(2), dec!(-1)];
    assert!(allocate_with(dec!(1), &signed, 0, Spare::First).is_err());
    assert!(allocate_capped(dec!(1), &signed, &[None; 2], 0).is_err());
    let mut rows = CappedColumn::new::<rust_decimal::Decimal>(2, -1).unwrap();
    [Some(dec!(100)), None].into_iter().for_each(|cap| rows.push(dec!(1), cap).unwrap());
    assert_eq!(rows.allocate(dec!(1000)).unwrap().get(1), Ok(Some(dec!(900))));
    // A billionth of a unit is a real amount.
    for (value, mode) in [(dec!(0.999999999), Mode::Floor), (dec!(1.000000001), Mode::Ceiling)] {
        let padded = number(&format!("{value}00"));
        assert!(round_array_to_total(&[Some(&padded)], 0, mode).unwrap().cut_short_sum.is_none());
    }
}

#[test]
fn quotients_that_are_not_finite_are_those_of_postgresql() {
    for case in [
        "Infinity 2 Infinity",
        "Infinity -2 -Infinity",
        "-Infinity -2 Infinity",
        "2 Infinity 0.0",
        "NaN 2 NaN",
        "Infinity Infinity NaN",
    ] {
        let [dividend, divisor, quotient] = case.split(' ').collect::<Vec<_>>()[..] else {
            panic!()
        };
        let [dividend, divisor] = [dividend, divisor].map(|it| match it.parse::<f64>().unwrap() {
            float if float.is_finite() => number(it),
            special => float_exact(special).unwrap(),
        });
        assert_eq!(round_div(&dividend, &divisor, 1, Mode::Floor).unwrap().to_string(), quotient);
    }
}

#[test]
fn a_refusal_names_its_unit_and_a_step_is_checked_for_any_value() {
    let inexact = ErrorKind::Inexact { value: "1.25".to_owned(), unit: "0.1".to_owned() };
    assert_eq!(round(dec!(1.25), 1, Mode::Exact), Err(inexact.into()));
    assert!(
        round_step(&float_exact::<AnyAmount>(f64::NAN).unwrap(), &number("0"), Mode::Floor)
            .is_err()
    );
}

#[test]
fn an_explanation_gives_the_fact_that_decided() {
    for (value, mode, words) in [
        (dec!(2), Mode::Floor, "already round"),
        (dec!(2.5), Mode::TowardZero, "is not zero, so toward_zero rounds toward zero"),
        (
            dec!(-2.5),
            Mode::Floor,
            "not zero and the value is negative, so floor rounds away from zero",
        ),
        (dec!(2.4), Mode::HalfEven, "less than half, so half_even rounds toward zero"),
        (dec!(2.6), Mode::HalfEven, "more than half, so half_even rounds away from zero"),
        (dec!(3.5), Mode::HalfEven, "exactly half and the last kept digit is odd"),
        (dec!(2.5), Mode::HalfFloor, "exactly half and the value is positive"),
    ] {
        let reason = round_explain(value, 0, mode).unwrap().reason;
        assert!(reason.contains(words), "{reason}");
    }
}

#[test]
fn counts_of_units_follow_the_definition() {
    let dinar = Currency::from_code("KWD").unwrap();
    check_cases(2_000, (any::<i32>(), 0..6_u32, mode()), |(units, places, mode)| {
        let value = Fraction::whole(units).times(&Fraction::unit(places as i32));
        let rounded = |scale| {
            value.round(&Fraction::unit(scale), mode).map(|it| it.over(&Fraction::unit(scale)))
        };
        let magnitude = round_units(units < 0, units.unsigned_abs().into(), places, mode);
        assert_eq!(magnitude.map(Fraction::whole), rounded(0).map(|it| it.abs()));
        let fils = to_minor_units(&value.amount(places as i32), dinar, mode);
        assert_eq!(fils.ok().map(Fraction::whole), rounded(3));
    });
}
