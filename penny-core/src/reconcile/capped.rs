//! Allocating so that no part passes its cap, by water-filling: one level rises until the total is
//! spent, and each part follows it up to its cap.

use super::apportion::{Share, apportion};
use super::{Column, Parts};
use crate::memory::{try_push, try_with_capacity};
use crate::number::{Amount, Attempt, Fit, Integer, Number, Ratio, abridged, narrowest};
use crate::round::{Cut, rounded};
use crate::{AnyAmount, Error, ErrorKind, Mode, Result};

/// [`allocate`](crate::allocate), with no part larger in size than its cap. `None` is no cap.
///
/// Parts that would pass their cap get the cap, and the others share the rest by weight, until
/// none passes. Caps are cut down to whole units, and the weights must have one sign.
///
/// ```
/// use penny_core::allocate_capped;
/// use rust_decimal::dec;
///
/// let parts = allocate_capped(dec!(5.00), &[dec!(9), dec!(1)], &[None, Some(dec!(0.20))], 2)?;
/// assert_eq!(parts, [dec!(4.80), dec!(0.20)]);
/// # Ok::<(), penny_core::Error>(())
/// ```
pub fn allocate_capped<N: Number>(
    total: N,
    weights: &[N],
    caps: &[Option<N>],
    scale: i32,
) -> Result<Vec<N::Output>> {
    if caps.len() != weights.len() {
        let given = format!("an array of {}, for {} weights", caps.len(), weights.len());
        return Err(Error::bad_argument("caps", "as many as the weights", given));
    }
    let mut column = CappedColumn {
        weights: Column::of_array(total, weights.iter().copied(), scale)?,
        caps: Column::new::<N>("caps", caps.len(), scale)?,
        has_cap: try_with_capacity(caps.len())?,
    };
    caps.iter().try_for_each(|&cap| column.push_cap(cap))?;
    column.allocate(total)?.to_vec::<N>(weights.len())
}

/// Weights and their caps, gathered one row at a time.
#[derive(Debug)]
pub struct CappedColumn {
    weights: Column,
    /// Cut down to whole units, and zero where there is none.
    caps: Column,
    has_cap: Vec<bool>,
}

impl CappedColumn {
    /// As [`Column::new`].
    pub fn new<N: Number>(rows: usize, scale: i32) -> Result<Self> {
        Ok(Self {
            weights: Column::new::<N>("weight", rows, scale)?,
            caps: Column::new::<N>("cap", rows, scale)?,
            has_cap: try_with_capacity(rows)?,
        })
    }

    /// Appends a row.
    pub fn push<N: Number>(&mut self, weight: N, cap: Option<N>) -> Result<()> {
        self.weights.push(weight)?;
        self.push_cap(cap)
    }

    fn push_cap(&mut self, cap: Option<impl Number>) -> Result<()> {
        try_push(&mut self.has_cap, cap.is_some())?;
        let caps = &mut self.caps;
        let Some(cap) = cap else { return caps.push(&AnyAmount::default()) };
        narrowest!(|I| {
            if cap.non_finite().is_some() || cap.read::<I>()?.is_below_zero() {
                let accepted = "finite, and zero or greater";
                return Err(Error::bad_argument(caps.name, accepted, abridged(cap)).into());
            }
            Ok(caps.push(&rounded::<I>(cap, caps.scale, Mode::TowardZero)?)?)
        })
    }

    /// [`allocate_capped`], with these rows.
    pub fn allocate(&self, total: impl Number) -> Result<Parts> {
        let weights = &self.weights;
        weights.span_with(total)?;
        weights.require_one_sign("of one sign where there are caps")?;
        narrowest!(|I| {
            let units = weights.whole_units::<I>(total)?;
            let level = self.level(&units)?;
            let parts = apportion(
                weights.interrupts,
                weights.rows.len(),
                &units.magnitude,
                |row| match self.ceiling(row)? {
                    Some(ceiling) if ceiling < level => {
                        Ok(Share { floor: ceiling.numerator, claim: I::default() })
                    }
                    _ => {
                        let share = level.numerator.times(&weights.magnitude(row)?)?;
                        Share::of(Cut::by_unit(false, &share, &level.denominator)?)
                    }
                },
            )?;
            Ok(Parts::new(parts, weights.scale).negated_if(units.negative))
        })
    }

    /// The units for each unit of weight at which a row meets its cap, if it ever does.
    fn ceiling<I: Integer>(&self, row: usize) -> Fit<Option<Ratio<I>>> {
        let denominator: I = self.weights.magnitude(row)?;
        if !self.has_cap[row] || denominator.is_zero() {
            return Ok(None);
        }
        let units = self.caps.rows[row].read::<I>()?.magnitude_at(self.caps.scale.get())?;
        Ok(Some(Ratio { numerator: units, denominator }))
    }

    /// The units for each unit of weight that the rows below their caps get. Capping a row only
    /// raises that level, so one walk up the sorted ceilings does the work of every round.
    fn level<I: Integer>(&self, total: &Amount<I>) -> Attempt<Ratio<I>> {
        let (interrupts, rows) = (self.weights.interrupts, self.weights.rows.len());
        let mut ceilings: Vec<Ratio<I>> = try_with_capacity(rows)?;
        for row in 0..rows {
            interrupts.check_with_memory::<I>(row)?;
            ceilings.extend(self.ceiling(row)?);
        }
        ceilings.sort_unstable_by(interrupts.comparator(Ratio::cmp));

        let all_weights = Amount::from_units(self.weights.sum::<I>()?, 0, 0)?.magnitude;
        let mut level = Ratio { numerator: total.magnitude.clone(), denominator: all_weights };
        for ceiling in &ceilings {
            interrupts.check();
            if *ceiling >= level {
                break;
            }
            level.numerator = level.numerator.minus(&ceiling.numerator)?;
            level.denominator = level.denominator.minus(&ceiling.denominator)?;
        }
        if level.denominator.is_zero() && !level.numerator.is_zero() {
            let held = total.magnitude.minus(&level.numerator)?;
            let most = Amount::from_units(held, total.scale, self.weights.scale.decimals())?;
            return Err(
                ErrorKind::PastCaps { total: abridged(total), most: abridged(&most) }.into()
            );
        }
        // With no weight at all, every share is zero over any denominator.
        Ok(Ratio { denominator: level.denominator.max(1.into()), ..level })
    }
}
