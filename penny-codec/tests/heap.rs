//! An ordinary amount goes from bytes to bytes without the Rust heap.

use std::hint::black_box;

use penny_codec::numeric::{self, Numeric, Sink};
use penny_codec::state::{self, InPlace};
use penny_core::measure::{Bias, Direction, Rounded, Tally, post};
use penny_core::number::Number;
use penny_core::{Mode, Result, round, round_div, round_step};

struct Length(usize);

impl Sink for Length {
    fn keep(_: &[u8], len: usize) -> Result<Self> {
        Ok(Self(len))
    }
}

/// How often the heap is used in rounding, writing and measuring a number of this many digits.
fn allocations(digits: u16) -> u64 {
    // The short form, with four decimals in its last base-10,000 digit.
    let header = 0x8200 | (digits - 2);
    let bytes =
        [header.to_le_bytes().to_vec(), 1235_u16.to_le_bytes().repeat(digits.into())].concat();
    let (value, step) = (Numeric::new(&bytes), Numeric::new(&[0x7F, 0x81, 0xF4, 0x01]));
    let mut state = state::to_bytes(&Tally::<Bias>::default());
    let mode = Mode::HalfEven;

    let counted = allocation_counter::measure(|| {
        for result in
            [round(value, 2, mode), round_step(value, step, mode), round_div(value, step, 2, mode)]
        {
            let written = result.unwrap().read::<i128>().map(numeric::write::<_, Length>);
            black_box(written.map(|length| length.unwrap().0).ok());
        }
        let mut register = InPlace::<Bias>::new(&mut state).unwrap();
        black_box(post(Rounded { value, scale: 2, mode }, &mut register, Direction::Add).ok());
    });
    counted.count_total
}

#[test]
fn only_amounts_past_128_bits_allocate() {
    assert_eq!([2, 3, 5, 8].map(allocations), [0; 4]);
    assert!(allocations(12) > 0);
}
