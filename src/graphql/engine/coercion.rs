//! Input coercion: holding literals and the values of variables to their types.
//!
//! Two things are accepted beyond the specification: an `Int` has 64 bits, and an enum's value may be
//! written as a string.

use std::{fmt, slice};

use async_graphql::{
    Name, Number, Value,
    indexmap::IndexMap,
    parser::types::{BaseType, Type},
};

use super::{
    syntax::ast::{Literal, Members},
    type_index::{Input, Inputs, NamedType, TypeIndex},
};
use crate::graphql::schema::scalars::Time;

/// Why a value does not fit, beginning with the path to the part that does not.
pub struct Mismatch {
    path: String,
    problem: String,
}

impl Mismatch {
    pub fn new(problem: impl Into<String>) -> Self {
        Self { path: String::new(), problem: problem.into() }
    }

    fn expected(ty: &Type) -> Self {
        Self::new(format!("must be of type {ty}"))
    }

    fn within(mut self, step: impl fmt::Display) -> Self {
        let dot = if self.path.is_empty() { "" } else { "." };
        self.path = format!("{step:.64}{dot}{}", self.path);
        self
    }

    /// `whole` names what was coerced, as in "the arguments of `log`".
    pub fn message(&self, whole: &str) -> String {
        match self.path.as_str() {
            "" => format!("{whole} {}", self.problem),
            path => format!("in {whole}, `{path}` {}", self.problem),
        }
    }
}

/// A place that takes a value.
#[derive(Clone, Copy)]
pub struct Position<'a> {
    pub ty: &'a Type,
    pub has_default: bool,
}

impl<'a> Position<'a> {
    pub fn of(ty: &'a Type) -> Self {
        Self { ty, has_default: false }
    }

    pub fn is_required(self) -> bool {
        !self.ty.nullable && !self.has_default
    }
}

impl<'a> From<&'a Input> for Position<'a> {
    fn from(input: &'a Input) -> Self {
        Self { ty: &input.ty, has_default: input.has_default }
    }
}

/// Gives a variable's value for a position, or `None` if it was not sent.
pub type Lookup<'l> = dyn FnMut(&str, Position<'_>) -> Result<Option<Value>, Mismatch> + 'l;

pub type Object = IndexMap<Name, Value>;

pub fn no_variables(_: &str, _: Position<'_>) -> Result<Option<Value>, Mismatch> {
    Err(Mismatch::new("must not hold a variable"))
}

/// Coerces arguments, or an input object. A member whose variable was not sent is left out.
pub fn members(
    types: &TypeIndex,
    given: &Members<'_>,
    inputs: &Inputs,
    lookup: &mut Lookup<'_>,
) -> Result<Object, Mismatch> {
    let mut object = Object::with_capacity(given.len());
    for (name, value) in given {
        let (name, input) = inputs.get_key_value(*name).ok_or_else(|| unknown(name, inputs))?;
        let value = literal(types, value, input.into(), lookup).map_err(|it| it.within(name))?;
        object.extend(value.map(|value| (name.clone(), value)));
    }
    check_required(&object, inputs).map(|()| object)
}

pub fn literal(
    types: &TypeIndex,
    given: &Literal<'_>,
    position: Position<'_>,
    lookup: &mut Lookup<'_>,
) -> Result<Option<Value>, Mismatch> {
    let ty = position.ty;
    let name = match (given, &ty.base) {
        (Literal::Variable(name), _) => return lookup(name, position),
        (Literal::Null, _) => {
            return check(types, &mut Value::Null, ty).map(|()| Some(Value::Null));
        }
        (_, BaseType::List(item_type)) => {
            let items =
                if let Literal::List(items) = given { items } else { slice::from_ref(given) };
            let items = items.iter().enumerate().map(|(index, item)| {
                let item = literal(types, item, Position::of(item_type), lookup);
                item.map(Option::unwrap_or_default).map_err(|it| it.within(index))
            });
            return items.collect::<Result<_, _>>().map(|items| Some(Value::List(items)));
        }
        (_, BaseType::Named(name)) => name.as_str(),
    };
    let number = |text: &str| text.parse().map(Value::Number).map_err(|_| Mismatch::expected(ty));
    let mut value = match (given, types.get(name)) {
        (Literal::Object(given), Some(NamedType::InputObject(inputs))) => {
            return members(types, given, inputs, lookup).map(|it| Some(Value::Object(it)));
        }
        (Literal::Boolean(value), _) => Value::Boolean(*value),
        (Literal::String(text), _) => Value::String(text.clone()),
        (Literal::Enum(name), Some(NamedType::Enum(_))) => Value::String((*name).to_owned()),
        (Literal::Int(text), _) if name == "ID" => Value::String((*text).to_owned()),
        (Literal::Int(text), _) => number(text)?,
        (Literal::Float(text), _) if name == "Float" => number(text)?,
        _ => return Err(Mismatch::expected(ty)),
    };
    check(types, &mut value, ty).map(|()| Some(value))
}

/// Checks a value that came as JSON, where `1.0` is an integer too.
pub fn check(types: &TypeIndex, value: &mut Value, ty: &Type) -> Result<(), Mismatch> {
    let name = match (&mut *value, &ty.base) {
        (Value::Null, _) if ty.nullable => return Ok(()),
        (Value::Null, _) => return Err(Mismatch::new(format!("must be of type {ty}, not null"))),
        (Value::List(items), BaseType::List(item_type)) => {
            return items.iter_mut().enumerate().try_for_each(|(index, item)| {
                check(types, item, item_type).map_err(|it| it.within(index))
            });
        }
        (_, BaseType::List(item_type)) => return check(types, value, item_type),
        (_, BaseType::Named(name)) => name.as_str(),
    };
    match (types.get(name), name, value) {
        (Some(NamedType::InputObject(inputs)), _, Value::Object(object)) => {
            for (name, value) in object.iter_mut() {
                let input = inputs.get(name).ok_or_else(|| unknown(name, inputs))?;
                check(types, value, &input.ty).map_err(|it| it.within(name))?;
            }
            check_required(object, inputs)
        }
        (Some(NamedType::Enum(names)), _, value) => match value {
            Value::String(given) if names.iter().any(|name| name == given.as_str()) => Ok(()),
            _ => Err(Mismatch::new(format!("must be one of {}", names.join(", ")))),
        },
        (_, "Int" | "ID", Value::Number(number)) => {
            *number = integer(number).ok_or_else(|| Mismatch::expected(ty))?.into();
            Ok(())
        }
        (_, "Float", Value::Number(_)) | (_, "Boolean", Value::Boolean(_)) => Ok(()),
        (_, "Time", Value::String(text)) => {
            Time::from_rfc3339(text).map(drop).map_err(Mismatch::new)
        }
        (Some(NamedType::Scalar), _, Value::String(_)) if types.takes_strings(name) => Ok(()),
        _ => Err(Mismatch::expected(ty)),
    }
}

fn integer(number: &Number) -> Option<i64> {
    const EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    let whole = || number.as_f64().filter(|float| float.fract() == 0.0 && float.abs() <= EXACT);
    number.as_i64().or_else(|| whole().map(|float| float as i64))
}

fn unknown(name: &str, inputs: &Inputs) -> Mismatch {
    let known = Vec::from_iter(inputs.keys().map(Name::as_str)).join(", ");
    let known = if known.is_empty() { "none" } else { &known };
    Mismatch::new(format!("is unknown (known: {known})")).within(name)
}

fn check_required(object: &Object, inputs: &Inputs) -> Result<(), Mismatch> {
    let mut required = inputs.iter().filter(|(_, input)| Position::from(*input).is_required());
    required.find(|(name, _)| !object.contains_key(*name)).map_or(Ok(()), |(name, input)| {
        Err(Mismatch::new(format!("of type {} is required", input.ty)).within(name))
    })
}
