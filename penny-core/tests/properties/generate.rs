//! Numbers that are dense where rounding goes wrong.

use fastrand::Rng;
use num_bigint::BigInt;
use penny_core::{AnyAmount, Mode};

use crate::definition::Fraction;

/// Runs `check` on `cases` cases from a fixed seed.
pub fn for_cases(seed: u64, cases: usize, mut check: impl FnMut(&mut Rng)) {
    let mut rng = Rng::with_seed(seed);
    (0..cases).for_each(|_| check(&mut rng));
}

fn run(rng: &mut Rng, longest: usize, digit: impl Fn(&mut Rng) -> char) -> String {
    (0..rng.usize(0..=longest)).map(|_| digit(rng)).collect()
}

/// Ties and their neighbors, runs of nines, and the edges of 32, 64, 96 and 128 bits.
pub fn amount(rng: &mut Rng) -> AnyAmount {
    let longest = [3, 8, 22, 50][rng.usize(..4)];
    let any = |rng: &mut Rng| rng.digit(10);
    let digits = match rng.u8(..6) {
        0 => run(rng, longest, any),
        1 | 2 => run(rng, longest, any) + "5" + &run(rng, 3, |_| '0'),
        3 => run(rng, 2, any) + &run(rng, longest, |_| '9') + &run(rng, 1, any),
        4 => run(rng, 3, any) + ["49999", "50001", "00001"][rng.usize(..3)],
        _ => {
            let bits = [31, 32, 63, 64, 96, 127, 128][rng.usize(..7)];
            let edge = (BigInt::from(1) << bits) / 10_i32.pow(rng.u32(..4));
            BigInt::to_string(&(edge + rng.i32(-6..=6)))
        }
    };
    let units: BigInt = format!("{}0{digits}", if rng.bool() { "-" } else { "" }).parse().unwrap();
    let decimals = if rng.u8(..4) == 0 { rng.i32(0..45) } else { rng.i32(0..7) };
    Fraction::whole(units).times(&Fraction::unit(decimals)).amount(decimals)
}

/// An amount of everyday size, from so few that remainders tie.
pub fn small_amount(rng: &mut Rng) -> AnyAmount {
    Fraction::whole(rng.i32(-80..=80) * 25).times(&Fraction::unit(4)).amount(4)
}

/// Mostly near the value's last decimals.
pub fn scale_for(rng: &mut Rng, value: &AnyAmount) -> i32 {
    match rng.u8(..4) {
        0 => rng.i32(-45..50),
        _ => crate::definition::decimals(value) - rng.i32(-1..6),
    }
}

pub fn mode(rng: &mut Rng) -> Mode {
    Mode::ALL[rng.usize(..Mode::ALL.len())]
}

pub fn rounding_mode(rng: &mut Rng) -> Mode {
    Mode::ROUNDING[rng.usize(..Mode::ROUNDING.len())]
}

/// An awkward step or divisor, above zero.
pub fn step(rng: &mut Rng) -> AnyAmount {
    let usual = ["0.05", "0.25", "0.50", "3", "7.3", "0.003", "20", "0.125", "1000000"];
    let text = if rng.bool() {
        usual[rng.usize(..usual.len())].to_owned()
    } else {
        amount(rng).to_string()
    };
    let step: AnyAmount = text.trim_start_matches('-').parse().unwrap();
    if Fraction::of(&step) == Fraction::whole(0) { "2".parse().unwrap() } else { step }
}

/// One to `most` amounts: all small, or of every size.
pub fn amounts(rng: &mut Rng, most: usize) -> Vec<AnyAmount> {
    let make = if rng.bool() { small_amount } else { amount };
    (0..rng.usize(1..=most)).map(|_| make(rng)).collect()
}
