//! The rows of one reconciliation.

use super::memory::{ensure_room_for_big, with_room};
use super::span::Span;
use crate::number::{Fit, FromAmount, Integer, Number, narrowest, require_finite};
use crate::round::Scale;
use crate::{AnyAmount, ErrorKind, Limit, Result};

/// Values or weights, gathered one at a time and checked against the limits as they come.
#[derive(Debug)]
pub struct Column {
    pub(super) name: &'static str,
    pub(super) rows: Vec<AnyAmount>,
    pub(super) scale: Scale,
    pub(super) span: Span,
    pub(super) first_negative: Option<usize>,
    on_heap: usize,
    pub(super) checkpoint: fn(),
}

impl Column {
    /// A column for up to `rows` rows of the argument `name`, whose results have `scale`
    /// decimals. Its loops call the [`Number::checkpoint`] of `N`.
    pub fn new<N: Number>(name: &'static str, rows: usize, scale: i32) -> Result<Self> {
        Limit::Rows.check(rows as u64)?;
        let scale = Scale::new(scale);
        let span = Span::of_unit(scale);
        Ok(Self {
            name,
            rows: with_room(rows)?,
            scale,
            span,
            on_heap: 0,
            first_negative: None,
            checkpoint: N::checkpoint,
        })
    }

    /// A column of all of `values`, whose loops `N` can cancel.
    pub(super) fn of<N: Number>(
        name: &'static str,
        values: impl ExactSizeIterator<Item = impl Number>,
        scale: i32,
    ) -> Result<Self> {
        let mut column = Self::new::<N>(name, values.len(), scale)?;
        for value in values {
            column.push(value)?;
        }
        Ok(column)
    }

    /// Appends a row, which must be finite.
    #[inline(always)]
    pub fn push(&mut self, value: impl Number) -> Result<()> {
        (self.checkpoint)();
        require_finite(self.name, value)?;
        let span = self.span;
        let (span, negative, row) = narrowest!(|I| {
            let amount = value.read::<I>()?;
            Ok((span.with(&amount)?, amount.is_below_zero(), AnyAmount::from_amount(amount)?))
        })?;
        if row.is_on_heap() {
            ensure_room_for_big(self.on_heap)?;
            self.on_heap += 1;
        }
        self.rows.try_reserve(1).map_err(|_| ErrorKind::OutOfMemory)?;
        self.first_negative = self.first_negative.or(negative.then_some(self.rows.len()));
        self.rows.push(row);
        self.span = span;
        Ok(())
    }

    /// Lets a loop over the rows be cancelled, and checks the room for the integers that it keeps.
    #[inline(always)]
    pub(super) fn pace<I: Integer>(&self, index: usize) -> Result<()> {
        (self.checkpoint)();
        if I::ON_HEAP { ensure_room_for_big(index) } else { Ok(()) }
    }

    /// The sum of the rows, in units of the span's scale.
    pub(super) fn sum<I: Integer>(&self) -> Fit<I> {
        self.rows.iter().try_fold(I::default(), |sum, row| {
            (self.checkpoint)();
            sum.plus(&row.read::<I>()?.units_at(self.span.scale)?)
        })
    }
}
