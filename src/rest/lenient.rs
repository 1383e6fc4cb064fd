//! Values that JSON gives their own type, and that forms spell as text.

use serde::{Deserialize, Deserializer, de::Error};
use serde_json::Value;
use utoipa::ToSchema;

/// True or false. In a form, also 1 or 0, `on` or `off`, `yes` or `no`.
#[derive(Clone, Copy, ToSchema)]
pub struct Flag(pub bool);

impl<'de> Deserialize<'de> for Flag {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        match spelling(input)?.to_ascii_lowercase().as_str() {
            "true" | "1" | "on" | "yes" => Ok(Self(true)),
            "false" | "0" | "off" | "no" => Ok(Self(false)),
            _ => Err(D::Error::custom("expected true or false")),
        }
    }
}

pub fn is_set(flag: Option<Flag>) -> bool {
    flag.is_some_and(|flag| flag.0)
}

/// A whole number.
#[derive(Clone, Copy, ToSchema)]
pub struct Number(pub i64);

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        spelling(input)?.parse().map(Self).map_err(|_| D::Error::custom("expected a whole number"))
    }
}

/// A list of names, or one string of them with commas between.
#[derive(Default, ToSchema)]
pub struct Names(pub Vec<String>);

impl<'de> Deserialize<'de> for Names {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        match Value::deserialize(input)? {
            Value::String(joined) => {
                let names = joined.split(',').map(str::trim).filter(|name| !name.is_empty());
                Ok(Self(names.map(str::to_owned).collect()))
            }
            list => Vec::deserialize(list).map(Self).map_err(D::Error::custom),
        }
    }
}

/// Tells a null, which clears a value, from an absent key, which leaves it.
pub fn nullable<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Option<String>>, D::Error> {
    Option::deserialize(input).map(Some)
}

/// Clients send an empty string for a choice that they leave open.
pub fn chosen(value: Option<String>) -> Option<String> {
    value.filter(|value| !value.trim().is_empty())
}

fn spelling<'de, D: Deserializer<'de>>(input: D) -> Result<String, D::Error> {
    Ok(match Value::deserialize(input)? {
        Value::String(text) => text.trim().to_owned(),
        other => other.to_string(),
    })
}
