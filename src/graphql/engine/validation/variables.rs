//! The rules for an operation's variables.

use async_graphql::{
    Value,
    indexmap::IndexMap,
    parser::types::{BaseType, Type},
};

use crate::graphql::engine::{
    coercion::{self, Mismatch, Position},
    refusal::{Refusal, Result},
    syntax::ast::{Operation, VariableDefinition},
    type_index::{NamedType, TypeIndex, named},
};

/// The variables that an operation defines, and whether each has been used.
pub struct Variables<'a> {
    types: &'a TypeIndex,
    definitions: IndexMap<&'a str, (&'a VariableDefinition<'a>, bool)>,
}

impl<'a> Variables<'a> {
    pub fn of(types: &'a TypeIndex, operation: &'a Operation<'a>) -> Result<Self> {
        let mut definitions = IndexMap::new();
        for definition in &operation.variables {
            let VariableDefinition { pos, name, ty, default } = definition;
            let refuse =
                |problem: &str| Err(Refusal::invalid(*pos, format!("`${name}` {problem}")));
            match types.get(named(ty)) {
                None => return refuse(&format!("has the unknown type {ty}")),
                Some(NamedType::Composite(_)) => return refuse("must have an input type"),
                Some(_) => {}
            }
            if definitions.insert(*name, (definition, false)).is_some() {
                return refuse("is defined twice");
            }
            if let Some(default) = default {
                let whole = || format!("the default of `${name}`");
                coercion::literal(types, default, Position::of(ty), &mut coercion::no_variables)
                    .map_err(|mismatch| Refusal::invalid(*pos, mismatch.message(&whole())))?;
            }
        }
        Ok(Self { types, definitions })
    }

    /// Notes that `name` is used at `position`. The value that it gives is a placeholder.
    pub fn use_at(
        &mut self,
        name: &str,
        position: Position<'_>,
    ) -> Result<Option<Value>, Mismatch> {
        let undefined =
            || Mismatch::new(format!("uses `${name}`, which the operation does not define"));
        let (definition, is_used) = self.definitions.get_mut(name).ok_or_else(undefined)?;
        *is_used = true;
        if can_fit(self.types, &definition.ty, position.ty) {
            return Ok(Some(Value::Null));
        }
        let (has, wants) = (&definition.ty, position.ty);
        Err(Mismatch::new(format!("must be of type {wants}, but `${name}` is of type {has}")))
    }

    pub fn check_all_used(&self) -> Result<()> {
        self.definitions.values().find(|(_, is_used)| !is_used).map_or(Ok(()), |(unused, _)| {
            Err(Refusal::invalid(unused.pos, format!("`${}` is never used", unused.name)))
        })
    }
}

/// Whether some value of type `variable` fits `position`. The specification asks that all do, but
/// clients of sourcehut declare looser types, such as `ID!` for `String!`. So each value is checked
/// against its position before the operation runs.
fn can_fit(types: &TypeIndex, variable: &Type, position: &Type) -> bool {
    let is_number = |name: &str| matches!(name, "Int" | "Float" | "ID");
    let is_string = |name: &str| types.takes_strings(name);
    match (&variable.base, &position.base) {
        (BaseType::List(item), BaseType::List(wanted)) => can_fit(types, item, wanted),
        (BaseType::Named(_), BaseType::List(wanted)) => can_fit(types, variable, wanted),
        (BaseType::List(_), BaseType::Named(_)) => false,
        (BaseType::Named(has), BaseType::Named(wants)) => {
            has == wants || is_string(has) && is_string(wants) || is_number(has) && is_number(wants)
        }
    }
}
