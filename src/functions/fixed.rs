//! A window function's argument that may not change within a partition.

use penny_core::{Error, ErrorKind, Result};

/// An argument that must be the same, or NULL, on every row that takes part.
pub struct Fixed<T> {
    pub value: Option<T>,
    /// `None` until the first row.
    is_constant: Option<bool>,
}

impl<T> Default for Fixed<T> {
    fn default() -> Self {
        Self { value: None, is_constant: None }
    }
}

impl<T: PartialEq + ToString> Fixed<T> {
    /// Takes one more row's value. A constant is fetched only once, which saves fetching the row.
    pub fn read(
        &mut self,
        name: &'static str,
        is_constant: impl FnOnce() -> bool,
        fetch: impl FnOnce() -> Result<Option<T>>,
    ) -> Result<Option<&T>> {
        match self.is_constant {
            None => (self.value, self.is_constant) = (fetch()?, Some(is_constant())),
            Some(true) => {}
            Some(false) => {
                let later = fetch()?;
                if later != self.value {
                    let [first, later] = [&self.value, &later].map(|value| match value {
                        Some(value) => Error::quote(value.to_string().as_bytes()),
                        None => "null".to_owned(),
                    });
                    return Err(ErrorKind::ChangesInPartition { name, first, later }.into());
                }
            }
        }
        Ok(self.value.as_ref())
    }
}
