//! The schema's types by name. async-graphql keeps its own registry private.

use std::collections::HashMap;

use async_graphql::{
    Name, Positioned,
    indexmap::IndexMap,
    parser::{
        parse_schema,
        types::{self as sdl, BaseType, OperationType, Type, TypeKind, TypeSystemDefinition},
    },
};

use crate::model::{Error, Result};

pub struct TypeIndex {
    types: HashMap<Name, NamedType>,
    meta_fields: HashMap<Name, FieldDefinition>,
    /// The arguments of `@skip` and `@include`, which are the only directives of a document.
    pub condition: Inputs,
}

pub enum NamedType {
    Scalar,
    Enum(Vec<Name>),
    InputObject(Inputs),
    Composite(Composite),
}

/// An object type or an interface.
pub struct Composite {
    pub name: Name,
    pub is_interface: bool,
    /// The object types that a value of this type can have.
    pub possible_types: Vec<Name>,
    fields: HashMap<Name, FieldDefinition>,
}

pub struct FieldDefinition {
    pub ty: Type,
    pub arguments: Inputs,
}

/// The arguments of a field, or the fields of an input object.
pub type Inputs = IndexMap<Name, Input>;

pub struct Input {
    pub ty: Type,
    pub has_default: bool,
}

impl TypeIndex {
    pub fn new(schema: &str) -> Result<Self> {
        let text = [schema, include_str!("introspection.graphql")].join("\n");
        let (mut types, mut implementations) = (HashMap::new(), Vec::new());
        let mut condition = Inputs::new();
        for definition in parse_schema(text).map_err(Error::internal)?.definitions {
            match definition {
                TypeSystemDefinition::Type(Positioned { node, .. }) => {
                    let name = node.name.node;
                    if let TypeKind::Object(object) = &node.kind {
                        let interfaces = object.implements.iter();
                        implementations
                            .extend(interfaces.map(|it| (it.node.clone(), name.clone())));
                    }
                    types.insert(name.clone(), NamedType::new(name, node.kind)?);
                }
                TypeSystemDefinition::Directive(it) if it.node.name.node == "skip" => {
                    condition = inputs(it.node.arguments);
                }
                TypeSystemDefinition::Directive(_) | TypeSystemDefinition::Schema(_) => {}
            }
        }
        for (interface, object) in implementations {
            if let Some(NamedType::Composite(interface)) = types.get_mut(&interface) {
                interface.possible_types.push(object);
            }
        }
        let Some(NamedType::Composite(meta)) = types.remove("__MetaFields") else {
            return Err(Error::internal("introspection.graphql lacks the meta fields"));
        };
        Ok(Self { types, meta_fields: meta.fields, condition })
    }

    pub fn get(&self, name: &str) -> Option<&NamedType> {
        self.types.get(name)
    }

    pub fn composite(&self, name: &str) -> Option<&Composite> {
        if let NamedType::Composite(composite) = self.get(name)? { Some(composite) } else { None }
    }

    /// Whether the type's values are JSON strings, as those of all our own scalars are.
    pub fn takes_strings(&self, name: &str) -> bool {
        !matches!(name, "Int" | "Float" | "Boolean")
            && matches!(self.get(name), Some(NamedType::Scalar | NamedType::Enum(_)))
    }

    pub fn root(&self, kind: OperationType) -> Result<&Composite> {
        let name = match kind {
            OperationType::Query => "Query",
            OperationType::Mutation => "Mutation",
            OperationType::Subscription => "Subscription",
        };
        self.composite(name).ok_or_else(|| Error::internal(format!("the schema has no {name}")))
    }

    pub fn field<'a>(&'a self, parent: &'a Composite, name: &str) -> Option<&'a FieldDefinition> {
        let has_meta_field = name == "__typename" || parent.name == "Query";
        parent.fields.get(name).or_else(|| self.meta_fields.get(name).filter(|_| has_meta_field))
    }
}

impl NamedType {
    fn new(name: Name, kind: TypeKind) -> Result<Self> {
        let composite = |is_interface, fields: Vec<Positioned<sdl::FieldDefinition>>| {
            let fields = fields.into_iter().map(|Positioned { node, .. }| {
                let arguments = inputs(node.arguments);
                (node.name.node, FieldDefinition { ty: node.ty.node, arguments })
            });
            let (name, fields) = (name.clone(), fields.collect());
            let possible_types = if is_interface { Vec::new() } else { vec![name.clone()] };
            Self::Composite(Composite { name, is_interface, possible_types, fields })
        };
        Ok(match kind {
            TypeKind::Scalar => Self::Scalar,
            TypeKind::Enum(it) => {
                Self::Enum(it.values.into_iter().map(|value| value.node.value.node).collect())
            }
            TypeKind::InputObject(it) => Self::InputObject(inputs(it.fields)),
            TypeKind::Object(it) => composite(false, it.fields),
            TypeKind::Interface(it) => composite(true, it.fields),
            TypeKind::Union(_) => {
                return Err(Error::internal(format!("{name} is a union; make it an interface")));
            }
        })
    }
}

fn inputs(definitions: Vec<Positioned<sdl::InputValueDefinition>>) -> Inputs {
    let inputs = definitions.into_iter().map(|Positioned { node, .. }| {
        (node.name.node, Input { ty: node.ty.node, has_default: node.default_value.is_some() })
    });
    inputs.collect()
}

/// The name inside any number of lists.
pub fn named(ty: &Type) -> &str {
    match &ty.base {
        BaseType::Named(name) => name,
        BaseType::List(item) => named(item),
    }
}
