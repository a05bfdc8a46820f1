//! The results of one reconciliation.

use num_bigint::BigInt;

use crate::memory::try_with_capacity;
use crate::number::{Amount, FromAmount, Integer, Number, narrowest};
use crate::round::Scale;
use crate::{AnyAmount, Result};

/// The rounded rows of a [`Column`](super::Column), in its order.
#[derive(Debug)]
pub struct Parts {
    pub(super) units: Units,
    pub(super) negated: bool,
    pub(super) scale: Scale,
    pub(super) cut_short_sum: Option<AnyAmount>,
}

/// Counts of units, at the width at which they were computed.
#[derive(Debug)]
pub(super) enum Units {
    Narrow(Vec<i64>),
    Wide(Vec<i128>),
    Big(Vec<BigInt>),
}

impl From<Vec<i64>> for Units {
    fn from(units: Vec<i64>) -> Self {
        Self::Narrow(units)
    }
}

impl From<Vec<i128>> for Units {
    fn from(units: Vec<i128>) -> Self {
        Self::Wide(units)
    }
}

impl From<Vec<BigInt>> for Units {
    fn from(units: Vec<BigInt>) -> Self {
        Self::Big(units)
    }
}

impl Parts {
    pub(super) fn new(units: impl Into<Units>, scale: Scale) -> Self {
        Self { units: units.into(), negated: false, scale, cut_short_sum: None }
    }

    pub(super) fn negated_if(self, negated: bool) -> Self {
        Self { negated, ..self }
    }

    /// The sum, if it barely missed a boundary at which it would have rounded differently.
    pub fn cut_short_sum(&self) -> Option<&AnyAmount> {
        self.cut_short_sum.as_ref()
    }

    /// One part, or `None` past the last.
    #[inline(always)]
    pub fn get<T: FromAmount>(&self, index: usize) -> Result<Option<T>> {
        match &self.units {
            Units::Narrow(units) => units.get(index).map(|units| self.write(units)),
            Units::Wide(units) => units.get(index).map(|units| self.write(units)),
            Units::Big(units) => units.get(index).map(|units| self.write(units)),
        }
        .transpose()
    }

    #[inline(always)]
    fn write<T: FromAmount>(&self, units: &impl Integer) -> Result<T> {
        let (scale, decimals) = (self.scale.get(), self.scale.decimals());
        narrowest!(|I| {
            let part = Amount::<I>::from_units(units.convert()?, scale, decimals)?;
            T::from_amount(Amount { negative: part.negative != self.negated, ..part })
        })
    }

    /// All `count` parts.
    pub(super) fn to_vec<N: Number>(&self, count: usize) -> Result<Vec<N::Output>> {
        let mut parts = try_with_capacity(count)?;
        while let Some(part) = self.get(parts.len())? {
            N::checkpoint();
            parts.push(part);
        }
        Ok(parts)
    }
}
