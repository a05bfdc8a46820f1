//! Seeded property tests of the arithmetic, against definitions in exact fractions.

mod definition;
mod generate;
mod measure;
mod reconcile;
mod round;
mod spelling;
