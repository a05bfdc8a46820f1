//! Integers, strings and the mode, as arguments and results.

use std::ffi::{CStr, c_int};

use penny_core::{ErrorKind, Mode, Result};
use pgrx::pg_sys::{self, AsPgCStr, Datum};

use super::{Arg, Call, Returns, varlena};

/// `text`: bytes in the database's encoding as an argument, ASCII as a result.
pub struct Text<T>(pub T);

/// `cstring`, likewise.
pub struct CString<T>(pub T);

/// A `bytea` result.
pub struct Bytea(pub Vec<u8>);

/// A `jsonb` result, as JSON text.
pub struct Jsonb(pub String);

/// All that is left of the buffer that a receive function is given.
pub struct Message<'a>(pub &'a [u8]);

impl Arg<'_> for i32 {
    #[inline(always)]
    unsafe fn from_datum(datum: Datum, _: Call<'_>) -> Result<Self> {
        Ok(datum.value() as Self)
    }
}

const _: () = assert!(size_of::<Datum>() == 8, "bigint must be passed by value");

impl Arg<'_> for i64 {
    #[inline(always)]
    unsafe fn from_datum(datum: Datum, _: Call<'_>) -> Result<Self> {
        Ok(datum.value() as Self)
    }
}

impl Returns for i64 {
    #[inline(always)]
    fn into_datum(self, _: Call<'_>) -> Result<Datum> {
        Ok(self.into())
    }
}

impl Arg<'_> for Mode {
    #[inline(always)]
    unsafe fn from_datum(datum: Datum, _: Call<'_>) -> Result<Self> {
        penny_codec::mode::from_bytes(&[datum.value() as u8])
    }
}

impl Returns for Mode {
    fn into_datum(self, _: Call<'_>) -> Result<Datum> {
        Ok((self as u8).into())
    }
}

impl<'a> Arg<'a> for Text<&'a [u8]> {
    #[inline(always)]
    unsafe fn from_datum(datum: Datum, _: Call<'a>) -> Result<Self> {
        // SAFETY: a text is a varlena.
        Ok(Self(unsafe { varlena::content(datum) }))
    }
}

impl Returns for Text<String> {
    fn into_datum(self, _: Call<'_>) -> Result<Datum> {
        varlena::of(self.0.as_bytes())
    }
}

impl<'a> Arg<'a> for CString<&'a [u8]> {
    unsafe fn from_datum(datum: Datum, _: Call<'a>) -> Result<Self> {
        // SAFETY: a cstring ends with a zero byte.
        Ok(Self(unsafe { CStr::from_ptr(datum.cast_mut_ptr()) }.to_bytes()))
    }
}

impl<T: AsPgCStr> Returns for CString<T> {
    fn into_datum(self, _: Call<'_>) -> Result<Datum> {
        Ok(self.0.as_pg_cstr().into())
    }
}

impl Returns for Bytea {
    fn into_datum(self, _: Call<'_>) -> Result<Datum> {
        varlena::of(&self.0)
    }
}

impl Returns for Jsonb {
    fn into_datum(self, _: Call<'_>) -> Result<Datum> {
        let text = Datum::from(self.0.as_pg_cstr());
        // SAFETY: `jsonb_in` takes one cstring, and needs no `flinfo`.
        unsafe { pgrx::direct_function_call_as_datum(pg_sys::jsonb_in, &[Some(text)]) }
            .ok_or_else(|| ErrorKind::OutOfRange { target: "jsonb" }.into())
    }
}

impl<'a> Arg<'a> for Message<'a> {
    unsafe fn from_datum(datum: Datum, _: Call<'a>) -> Result<Self> {
        let buffer = datum.cast_mut_ptr::<pg_sys::StringInfoData>();
        // SAFETY: a receive function's argument is a StringInfo, and `pq_getmsgbytes` checks that
        // it has this many bytes.
        unsafe {
            let left: c_int = (*buffer).len - (*buffer).cursor;
            let start = pg_sys::pq_getmsgbytes(buffer, left).cast::<u8>();
            Ok(Self(std::slice::from_raw_parts(start, left as usize)))
        }
    }
}
