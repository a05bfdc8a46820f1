//! One-dimensional arrays.

use std::ffi::{c_char, c_int};
use std::ptr::null_mut;
use std::slice;

use penny_core::number::Number;
use penny_core::{Error, ErrorKind, Limit, Result};
use pgrx::pg_sys::{self, Datum};

use super::{Arg, Call, Numeric, NumericDatum, Returns};

/// A `numeric[]` of weights: one dimension, no NULLs, and within the limit on parts.
pub struct NumericArrayArg<'a> {
    pub items: Vec<Numeric<'a>>,
    pub first_subscript: i32,
}

/// A `numeric[]` result.
pub struct NumericArray {
    pub items: Vec<NumericDatum>,
    pub first_subscript: i32,
}

impl<'a> Arg<'a> for NumericArrayArg<'a> {
    unsafe fn from_datum(datum: Datum, call: Call<'a>) -> Result<Self> {
        // SAFETY: a detoasted array is an aligned ArrayType, followed by the length of each
        // dimension and then the lower bound of each.
        let (array, [len, first_subscript]) = unsafe {
            let array = pg_sys::pg_detoast_datum(datum.cast_mut_ptr()).cast::<pg_sys::ArrayType>();
            match (*array).ndim {
                0 => return Ok(Self { items: Vec::new(), first_subscript: 1 }),
                1 => (array, array.add(1).cast::<[c_int; 2]>().read()),
                more => return Err(too_many_dimensions(more)),
            }
        };
        Limit::Parts.check(len as u64)?;

        let (mut datums, mut nulls, mut count) = (null_mut(), null_mut(), 0);
        // SAFETY: these are numeric's length, passing and alignment. The call leaves `count`
        // entries behind each pointer, in memory that lives for the call.
        let (datums, nulls) = unsafe {
            let (id, align) = (pg_sys::NUMERICOID, pg_sys::TYPALIGN_INT as c_char);
            pg_sys::deconstruct_array(
                array,
                id,
                -1,
                false,
                align,
                &mut datums,
                &mut nulls,
                &mut count,
            );
            (
                slice::from_raw_parts(datums, count as usize),
                slice::from_raw_parts(nulls, count as usize),
            )
        };
        if nulls.contains(&true) {
            return Err(ErrorKind::NullWeight.into());
        }
        let mut items = Vec::new();
        items.try_reserve_exact(datums.len()).map_err(|_| ErrorKind::OutOfMemory)?;
        for &datum in datums {
            Numeric::checkpoint();
            // SAFETY: an element that is not NULL is a numeric inside the array.
            items.push(unsafe { Numeric::from_datum(datum, call) }?);
        }
        Ok(Self { items, first_subscript })
    }
}

fn too_many_dimensions(dimensions: c_int) -> Error {
    let given = format!("an array of {dimensions} dimensions");
    ErrorKind::BadArgument { name: "weights", accepted: "one-dimensional", given }.into()
}

impl Returns for NumericArray {
    fn into_datum(self, _: Call<'_>) -> Result<Datum> {
        // SAFETY: a NumericDatum is a transparent Datum that points to a numeric.
        unsafe {
            let items = slice::from_raw_parts(self.items.as_ptr().cast(), self.items.len());
            Ok(array_of(pg_sys::NUMERICOID, items, self.first_subscript))
        }
    }
}

/// # Safety
/// Every item is a value of the type `element`.
pub(super) unsafe fn array_of(element: pg_sys::Oid, items: &[Datum], mut first: c_int) -> Datum {
    let (mut size, mut by_value, mut align) = (0, false, 0);
    let mut len = items.len() as c_int;
    // SAFETY: the element's properties come from the catalog, and the items are only read.
    unsafe {
        pg_sys::get_typlenbyvalalign(element, &mut size, &mut by_value, &mut align);
        let (items, size) = (items.as_ptr().cast_mut(), size.into());
        pg_sys::construct_md_array(
            items,
            null_mut(),
            1,
            &mut len,
            &mut first,
            element,
            size,
            by_value,
            align,
        )
    }
    .into()
}
