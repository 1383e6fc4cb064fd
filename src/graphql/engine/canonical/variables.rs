//! The values of an operation's variables, and of the arguments that use them.

use std::collections::HashMap;

use async_graphql::{Pos, ServerError, Value, Variables};

use crate::{
    graphql::{
        engine::{
            bounds::Budget,
            coercion::{self, Mismatch, Object, Position},
            refusal::{Refusal, Result},
            syntax::ast::{Arguments, Operation, VariableDefinition},
            type_index::{Inputs, TypeIndex},
        },
        errors,
    },
    model::Limits,
};

/// A literal of two bytes, such as `1,`, becomes a whole value.
const LITERAL_GROWTH: usize = size_of::<Value>() / 2;

/// Fails one field, or one object, where a [`Refusal`] fails the request.
pub type FieldResult<T> = std::result::Result<T, ServerError>;

pub struct VariableValues<'a> {
    types: &'a TypeIndex,
    /// A variable that was not sent and has no default is absent.
    values: HashMap<&'a str, Variable>,
    copied: Budget,
}

struct Variable {
    value: Value,
    has_default: bool,
}

impl<'a> VariableValues<'a> {
    /// The specification's `CoerceVariableValues`.
    pub fn coerce(
        types: &'a TypeIndex,
        limits: &Limits,
        operation: &Operation<'a>,
        mut sent: Variables,
    ) -> Result<Self> {
        let mut values = HashMap::new();
        for VariableDefinition { pos, name, ty, default } in &operation.variables {
            let value = match (sent.remove(*name), default) {
                (Some(mut value), _) => {
                    coercion::check(types, &mut value, ty).map(|()| Some(value))
                }
                (None, Some(default)) => {
                    coercion::literal(types, default, Position::of(ty), &mut coercion::no_variables)
                }
                (None, None) if ty.nullable => Ok(None),
                (None, None) => Err(Mismatch::new(format!("of type {ty} is required"))),
            };
            let whole = || format!("the variable `${name}`");
            let value =
                value.map_err(|mismatch| Refusal::invalid(*pos, mismatch.message(&whole())))?;
            values.extend(
                value.map(|value| (*name, Variable { value, has_default: default.is_some() })),
            );
        }
        let copied = Budget::argument_bytes(limits.graphql_body.saturating_add(limits.query_text));
        Ok(Self { types, values, copied })
    }

    /// The specification's `CoerceArgumentValues`, for the field or directive `owner`.
    pub fn arguments(
        &mut self,
        pos: Pos,
        owner: &str,
        arguments: &Arguments<'_>,
        inputs: &Inputs,
    ) -> Result<FieldResult<Object>> {
        let Self { types, values, copied } = self;
        let (mut within_budget, mut is_field_error) =
            (copied.spend(arguments.length * LITERAL_GROWTH), false);
        let coerced = coercion::members(types, &arguments.values, inputs, &mut |name, position| {
            let Some(Variable { value, has_default }) = values.get(name) else {
                let missing = || Mismatch::new(format!("needs `${name}`, which was not sent"));
                return if position.is_required() { Err(missing()) } else { Ok(None) };
            };
            within_budget = copied.spend(size(value));
            let mut value = if within_budget.is_ok() { value.clone() } else { return Ok(None) };
            // A default lets a nullable variable stand here, so the specification lets it run.
            is_field_error = value == Value::Null && (*has_default || position.has_default);
            coercion::check(types, &mut value, position.ty)?;
            is_field_error = false;
            Ok(Some(value))
        });
        within_budget?;
        let message = |mismatch: Mismatch| mismatch.message(&format!("the arguments of `{owner}`"));
        match coerced.map_err(message) {
            Ok(values) => Ok(Ok(values)),
            Err(message) if is_field_error => Ok(Err(errors::of_document(Some(pos), message))),
            Err(message) => Err(Refusal::invalid(pos, message)),
        }
    }
}

/// The memory that a copy of the value takes.
pub fn size(value: &Value) -> u64 {
    size_of::<Value>() as u64
        + match value {
            Value::String(text) => text.len() as u64,
            Value::List(items) => items.iter().map(size).sum(),
            Value::Object(members) => members.values().map(size).sum(),
            _ => 0,
        }
}
