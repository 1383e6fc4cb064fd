//! The schema's types, as a plan needs them.

use std::collections::HashMap;

use async_graphql::{
    Name,
    parser::{
        parse_schema,
        types::{Type, TypeKind, TypeSystemDefinition},
    },
};

use crate::model::{Error, Result};

/// The type of every field of the schema.
pub struct TypeIndex(HashMap<Name, HashMap<Name, Type>>);

impl TypeIndex {
    pub fn new(sdl: &str) -> Result<Self> {
        let definitions = parse_schema(sdl).map_err(Error::internal)?.definitions;
        let types = definitions.into_iter().filter_map(|definition| {
            let TypeSystemDefinition::Type(definition) = definition else { return None };
            let fields = match definition.node.kind {
                TypeKind::Object(object) => object.fields,
                TypeKind::Interface(interface) => interface.fields,
                _ => return None,
            };
            let fields = fields.into_iter().map(|field| (field.node.name.node, field.node.ty.node));
            Some((definition.node.name.node, fields.collect()))
        });
        Ok(Self(types.collect()))
    }

    pub fn field(&self, parent: &str, name: &str) -> Option<&Type> {
        self.0.get(parent)?.get(name)
    }
}
