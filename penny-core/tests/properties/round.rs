use fastrand::Rng;
use penny_core::*;
use rust_decimal::{Decimal, dec};

use crate::definition::{Fraction, decimals};
use crate::generate::{self, for_cases};

/// The result as text, or `None` if mode `exact` refused.
fn text(result: Result<AnyAmount>) -> Option<String> {
    match result {
        Ok(value) => Some(value.to_string()),
        Err(error) if matches!(error.kind(), ErrorKind::Inexact { .. }) => None,
        Err(other) => panic!("{other}"),
    }
}

fn defined(value: &Fraction, scale: i32, mode: Mode) -> Option<String> {
    value.round(&Fraction::unit(scale), mode).map(|result| result.text(scale))
}

fn case(rng: &mut Rng) -> (AnyAmount, i32, Mode) {
    let value = generate::amount(rng);
    let scale = generate::scale_for(rng, &value);
    (value, scale, generate::mode(rng))
}

/// Any amount, or a multiple of half of `unit`: exact, or a tie.
fn near_multiples_of(rng: &mut Rng, unit: &Fraction, unit_decimals: i32) -> AnyAmount {
    let halves = Fraction(rng.i64(..).wrapping_shr(rng.u32(..64)).into(), 2.into());
    if rng.bool() { generate::amount(rng) } else { halves.times(unit).amount(unit_decimals + 1) }
}

#[test]
fn round_follows_the_definition() {
    for_cases(1, 30_000, |rng| {
        let (value, scale, mode) = case(rng);
        let expected = defined(&Fraction::of(&value), scale, mode);
        assert_eq!(text(round(&value, scale, mode)), expected, "{value} {scale} {mode}");
    });
}

#[test]
fn round_step_follows_the_definition() {
    for_cases(2, 15_000, |rng| {
        let (step, mode) = (generate::step(rng), generate::mode(rng));
        let value = near_multiples_of(rng, &Fraction::of(&step), decimals(&step));
        let expected = Fraction::of(&value).round(&Fraction::of(&step), mode);
        let expected = expected.map(|result| result.text(decimals(&step)));
        assert_eq!(text(round_step(&value, &step, mode)), expected, "{value} {step} {mode}");
    });
}

#[test]
fn round_div_rounds_the_true_quotient() {
    for_cases(3, 15_000, |rng| {
        let (scale, mode) = (rng.i32(-6..30), generate::mode(rng));
        let divisor: AnyAmount =
            format!("{}{}", ["", "-"][rng.usize(..2)], generate::step(rng)).parse().unwrap();
        let unit = Fraction::of(&divisor).times(&Fraction::unit(scale));
        let dividend = near_multiples_of(rng, &unit, decimals(&divisor) + scale.max(0));
        let expected = defined(&Fraction::of(&dividend).over(&Fraction::of(&divisor)), scale, mode);
        let actual = text(round_div(&dividend, &divisor, scale, mode));
        assert_eq!(actual, expected, "{dividend} / {divisor} {scale} {mode}");
    });
}

#[test]
fn round_significant_keeps_that_many_digits() {
    let scale_for = |value: &Fraction, digits: i32| {
        let leading = (-60..).find(|&place| value.abs() >= Fraction::unit(place)).unwrap();
        leading + digits - 1
    };
    for_cases(4, 2_000, |rng| {
        let (value, digits, mode) = (generate::amount(rng), rng.i32(1..25), generate::mode(rng));
        let exact = Fraction::of(&value);
        let expected = match exact == Fraction::whole(0) {
            true => Some("0".to_owned()),
            false => exact
                .round(&Fraction::unit(scale_for(&exact, digits)), mode)
                .map(|result| result.text(scale_for(&result, digits))),
        };
        assert_eq!(
            text(round_significant(&value, digits, mode)),
            expected,
            "{value} {digits} {mode}"
        );
    });
}

#[test]
fn round_explain_shows_the_working_of_round() {
    for_cases(5, 10_000, |rng| {
        let (value, scale, _) = case(rng);
        let mode = generate::rounding_mode(rng);
        let (exact, unit) = (Fraction::of(&value), Fraction::unit(scale));
        let shown = round_explain(&value, scale, mode).unwrap();
        let (working, truncated) = (shown.working.unwrap(), Fraction::of(&shown.truncated));

        assert_eq!(Some(shown.result.to_string()), defined(&exact, scale, mode));
        assert_eq!(Some(shown.truncated.to_string()), defined(&exact, scale, Mode::TowardZero));
        assert_eq!(truncated.plus(&Fraction::of(&shown.adjustment)), Fraction::of(&shown.result));
        assert_eq!(
            Fraction::of(&working.dropped_fraction),
            exact.minus(&truncated).abs().over(&unit)
        );
        assert_eq!(
            Fraction::of(&format!("0.{}", working.dropped_digits)),
            Fraction::of(&working.dropped_fraction)
        );
        assert_eq!(working.kept_is_odd, truncated.over(&unit).0.bit(0), "{value} {scale}");
        assert_eq!(working.kept_digits.len() as i32, scale.max(0));
    });
}

#[test]
fn the_tsql_functions_follow_their_definitions() {
    for_cases(6, 5_000, |rng| {
        let (value, length, _) = case(rng);
        let exact = Fraction::of(&value);
        for (truncate, mode) in [(false, Mode::HalfAwayFromZero), (true, Mode::TowardZero)] {
            let expected =
                exact.round(&Fraction::unit(length), mode).unwrap().text(decimals(&value));
            assert_eq!(tsql_round(&value, length, truncate).unwrap().to_string(), expected);
        }

        let digits = rng.i32(1..=38);
        let scale = rng.i32(0..=digits);
        let cast = exact.round(&Fraction::unit(scale), Mode::HalfAwayFromZero).unwrap();
        let fits = cast.abs() < Fraction::unit(scale - digits);
        let actual = tsql_cast(&value, digits, scale).ok().map(|result| result.to_string());
        assert_eq!(actual, fits.then(|| cast.text(scale)), "{value} {digits} {scale}");

        let whole = defined(&exact, 0, Mode::HalfEven).unwrap();
        assert_eq!(bankersround(&value).ok(), whole.parse::<i64>().ok(), "{value}");
    });
}

#[test]
fn a_decimal_gets_the_same_answer_or_an_error() {
    for_cases(7, 10_000, |rng| {
        let (value, scale, _) = case(rng);
        let Ok(decimal) = Decimal::from_str_exact(&value.to_string()) else { return };
        let mode = generate::rounding_mode(rng);
        let expected = defined(&Fraction::of(&value), scale, mode).unwrap();
        match round(decimal, scale, mode) {
            Ok(result) => assert_eq!(result.to_string(), expected),
            Err(error) => {
                assert_eq!(*error.kind(), ErrorKind::OutOfRange { target: "Decimal" });
                assert!(Decimal::from_str_exact(&expected).is_err(), "{expected} fits");
            }
        }
    });
    assert!(round(Decimal::MAX, -1, Mode::HalfAwayFromZero).is_err());
    assert_eq!(round(dec!(-0.001), 2, Mode::HalfEven).unwrap().to_string(), "0.00");
}
