//! A query string or a form, read by the rules of RFC 6749, section 3.1.

use url::form_urlencoded;

use crate::model::{Error, Result, Secret};

pub struct Parameters(Vec<(String, String)>);

impl Parameters {
    /// A parameter without a value counts as absent.
    pub fn parse(encoded: &[u8]) -> Self {
        let pairs = form_urlencoded::parse(encoded).filter(|(_, value)| !value.is_empty());
        Self(pairs.map(|(name, value)| (name.into_owned(), value.into_owned())).collect())
    }

    pub fn optional(&self, name: &'static str) -> Result<Option<&str>> {
        let mut values = self.0.iter().filter(|(key, _)| key == name).map(|(_, value)| &**value);
        match (values.next(), values.next()) {
            (value, None) => Ok(value),
            _ => Err(Error::invalid(name, format!("{name} is given more than once"))),
        }
    }

    pub fn required(&self, name: &'static str) -> Result<&str> {
        self.optional(name)?.ok_or_else(|| Error::invalid(name, format!("{name} is required")))
    }

    pub fn secret(&self, name: &'static str) -> Result<Secret> {
        Ok(self.required(name)?.to_owned().into())
    }
}
