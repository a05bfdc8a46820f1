//! Minor units and cash.

use penny_core::{Currency, Mode, Result};

use crate::ffi::{Field, Numeric, NumericDatum, Record, Table, Text, sql_functions};

sql_functions! {
    fn penny_round_currency(value: Numeric, code: Text<&[u8]>, mode: Mode) -> Result<NumericDatum> {
        penny_core::round_currency(value, Currency::from_code(code.0)?, mode)
    }

    fn penny_round_cash(value: Numeric, code: Text<&[u8]>, mode: Mode) -> Result<NumericDatum> {
        penny_core::round_cash(value, Currency::from_code(code.0)?, mode)
    }

    fn penny_to_minor_units(value: Numeric, code: Text<&[u8]>, mode: Mode) -> Result<i64> {
        penny_core::to_minor_units(value, Currency::from_code(code.0)?, mode)
    }

    fn penny_from_minor_units(units: i64, code: Text<&[u8]>) -> Result<NumericDatum> {
        penny_core::from_minor_units(units, Currency::from_code(code.0)?)
    }

    fn penny_currencies() -> Result<Table> {
        Currency::all().map(currency_row).collect::<Result<_>>().map(Table)
    }
}

fn currency_row(currency: Currency) -> Result<Record> {
    Ok(Record(vec![
        Field::Text(currency.code().to_owned()),
        Field::Text(currency.name()),
        Field::Int(currency.scale().into()),
        Field::Numeric(currency.cash_step()?),
    ]))
}
