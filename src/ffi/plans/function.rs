//! Functions, as the catalog knows them.

use std::ffi::CStr;

use penny_core::plumbing::{Operator, try_to_vec};
use pgrx::pg_sys::{self, Datum, HeapTuple, Oid, SysCacheIdentifier};

use crate::ffi::server;
use crate::ffi::values::varlena;

/// `Anum_pg_aggregate_aggtransfn`, which pgrx does not bind.
const AGGTRANSFN: u32 = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Function(pub(super) Oid);

/// Where the code of a C function is.
pub struct Symbol {
    pub library: Vec<u8>,
    pub name: Vec<u8>,
    schema: Oid,
}

/// The function `rounding_formula`. Only [`Function::rounding_formula`] makes one, so a call of it can
/// be put in a plan.
#[derive(Clone, Copy)]
pub struct FormulaFunction(Function);

impl FormulaFunction {
    pub fn function(self) -> Function {
        self.0
    }
}

impl Function {
    pub fn as_operator(self) -> Option<Operator> {
        match self.0.to_u32() {
            pg_sys::F_NUMERIC_ADD => Some(Operator::Add),
            pg_sys::F_NUMERIC_SUB => Some(Operator::Subtract),
            pg_sys::F_NUMERIC_MUL => Some(Operator::Multiply),
            pg_sys::F_NUMERIC_DIV => Some(Operator::Divide),
            _ => None,
        }
    }

    pub fn is_negation(self) -> bool {
        self.0.to_u32() == pg_sys::F_NUMERIC_UMINUS
    }

    /// Whether it is the cast of an integer type to `numeric`.
    pub fn is_integer_cast(self) -> bool {
        use pg_sys::{F_NUMERIC_INT2, F_NUMERIC_INT4, F_NUMERIC_INT8};
        [F_NUMERIC_INT2, F_NUMERIC_INT4, F_NUMERIC_INT8].contains(&self.0.to_u32())
    }

    pub fn is_built_in(self) -> bool {
        self.0.to_u32() < pg_sys::FirstNormalObjectId
    }

    /// The C code behind it, or for an aggregate behind its transition function.
    pub fn symbol(self) -> Option<Symbol> {
        let transition =
            with_row(SysCacheIdentifier::AGGFNOID, self.0, |column| column(AGGTRANSFN).map(as_oid));
        with_row(SysCacheIdentifier::PROCOID, transition.unwrap_or(self.0), |column| {
            // SAFETY: both columns are texts, which are copied while the row is held.
            let text = |number| try_to_vec(unsafe { varlena::content(column(number)?) }).ok();
            Some(Symbol {
                // Only a C function has a library.
                library: text(pg_sys::Anum_pg_proc_probin)?,
                name: text(pg_sys::Anum_pg_proc_prosrc)?,
                schema: as_oid(column(pg_sys::Anum_pg_proc_pronamespace)?),
            })
        })
    }

    /// `rounding_formula`, if it has the schema and the library of `symbol`, which is then ours too.
    pub fn rounding_formula(symbol: &Symbol) -> Option<FormulaFunction> {
        let types = [pg_sys::TEXTOID, pg_sys::ANYOID];
        let function = Self::named(symbol.schema, c"rounding_formula", &types)?;
        let own = function.symbol()?;
        (own.library == symbol.library && own.name == b"penny_formula")
            .then_some(FormulaFunction(function))
    }

    fn named(schema: Oid, name: &CStr, types: &[Oid]) -> Option<Self> {
        let cache = SysCacheIdentifier::PROCNAMEARGSNSP as _;
        let column = pg_sys::Anum_pg_proc_oid as i16;
        // SAFETY: these are that cache's three keys.
        let id = unsafe {
            let types = server::buildoidvector(types.as_ptr(), types.len() as i32).into();
            let (name, none) = (name.as_ptr().into(), Datum::null());
            server::GetSysCacheOid(cache, column, name, types, schema.into(), none)
        };
        (id != pg_sys::InvalidOid).then_some(Self(id))
    }

    /// Whether every role may call it.
    pub fn is_public(self) -> bool {
        let (role, right) = (Oid::from_u32(pg_sys::ACL_ID_PUBLIC), pg_sys::ACL_EXECUTE as _);
        // SAFETY: these take any numbers.
        let result = unsafe {
            #[cfg(feature = "pg15")]
            let result = server::pg_proc_aclcheck(self.0, role, right);
            #[cfg(not(feature = "pg15"))]
            let result = server::object_aclcheck(pg_sys::ProcedureRelationId, self.0, role, right);
            result
        };
        result == pg_sys::AclResult::ACLCHECK_OK
    }
}

fn as_oid(datum: Datum) -> Oid {
    Oid::from_u32(datum.value() as u32)
}

/// Lets `read` fetch the columns of a catalog's row. After an error, the transaction releases it.
fn with_row<T>(
    cache: SysCacheIdentifier::Type,
    key: Oid,
    read: impl FnOnce(&dyn Fn(u32) -> Option<Datum>) -> Option<T>,
) -> Option<T> {
    // SAFETY: both caches that are used have one key, an OID.
    let row: HeapTuple = unsafe { server::SearchSysCache1(cache as _, key.into()) };
    if row.is_null() {
        return None;
    }
    let result = read(&|number| {
        let mut is_null = false;
        // SAFETY: the row is held, and is from this cache.
        let datum =
            unsafe { server::SysCacheGetAttr(cache as _, row, number as i16, &mut is_null) };
        (!is_null).then_some(datum)
    });
    // SAFETY: the row is held.
    unsafe { server::ReleaseSysCache(row) };
    result
}
