//! Giving a response the shape that the GraphQL specification asks for.
//!
//! The library leaves a failed field out, where it should be null or, if it cannot be, should null
//! its nearest nullable ancestor. It also orders keys by when they finished. Both are put right here,
//! once, for every field.

use std::{collections::HashSet, mem};

use async_graphql::{
    PathSegment, Response, ServerError, Value,
    parser::types::{BaseType, Type},
};

use super::{
    coercion::Object,
    plan::{Plan, TYPE_KEY},
};

pub fn conform(response: &mut Response, plan: &Plan) {
    let paths = response.errors.iter().map(|error| error.path.iter().map(Step::from).collect());
    let paths: Vec<Vec<_>> = paths.collect();
    let parents = paths.iter().filter_map(|path| Some(path.split_last()?.1)).collect();
    let mut walk = Walk { parents, path: Vec::new(), errors: Vec::new() };
    let root = match mem::take(&mut response.data) {
        Value::Object(root) => root,
        _ => Object::new(),
    };
    let (data, errors) = (walk.object(root, plan), walk.errors);
    response.data = data;
    response.errors.extend(errors);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step<'a> {
    Key(&'a str),
    Index(usize),
}

impl<'a> From<&'a PathSegment> for Step<'a> {
    fn from(segment: &'a PathSegment) -> Self {
        match segment {
            PathSegment::Field(key) => Self::Key(key),
            PathSegment::Index(index) => Self::Index(*index),
        }
    }
}

impl From<&Step<'_>> for PathSegment {
    fn from(step: &Step<'_>) -> Self {
        match step {
            Step::Key(key) => Self::Field((*key).to_owned()),
            Step::Index(index) => Self::Index(*index),
        }
    }
}

struct Walk<'a> {
    /// The objects in which a field failed.
    parents: HashSet<&'a [Step<'a>]>,
    path: Vec<Step<'a>>,
    /// The plan's own errors, for each place where they were met.
    errors: Vec<ServerError>,
}

impl<'a> Walk<'a> {
    /// The object in the order of its plan, or null if a non-null field of it failed.
    fn object(&mut self, mut object: Object, plan: &'a Plan) -> Value {
        let type_name = if plan.0.len() > 1 { object.swap_remove(TYPE_KEY) } else { None };
        let planned = plan.0.iter().find(|(name, _)| match &type_name {
            Some(Value::String(actual)) => name == actual.as_str(),
            _ => true,
        });
        let fields = match planned.map(|(_, fields)| fields) {
            Some(Ok(fields)) => fields,
            Some(Err(error)) => return self.fail(error),
            None => return Value::Null,
        };
        if !object.keys().eq(fields.iter().map(|field| &field.key)) {
            let mut take = |key| object.swap_remove(key).unwrap_or_default();
            object = fields.iter().map(|field| (field.key.clone(), take(&field.key))).collect();
        }
        for (value, field) in object.values_mut().zip(fields) {
            self.path.push(Step::Key(&field.key));
            match &field.value {
                Ok(Some(plan)) => *value = self.value(mem::take(value), &field.ty, plan),
                Ok(None) => {}
                Err(error) => *value = self.fail(error),
            }
            self.path.pop();
            if !field.ty.nullable && *value == Value::Null {
                return Value::Null;
            }
        }
        Value::Object(object)
    }

    fn value(&mut self, value: Value, ty: &Type, plan: &'a Plan) -> Value {
        match (value, &ty.base) {
            (Value::Object(object), _) => self.object(object, plan),
            // The library gives null for an object all of whose fields failed.
            (Value::Null, _) if self.parents.contains(&self.path[..]) => {
                self.object(Object::new(), plan)
            }
            (Value::List(items), BaseType::List(item_type)) => {
                let items = items.into_iter().enumerate().map(|(index, item)| {
                    self.path.push(Step::Index(index));
                    let item = self.value(item, item_type, plan);
                    self.path.pop();
                    (item_type.nullable || item != Value::Null).then_some(item)
                });
                items.collect::<Option<_>>().map_or(Value::Null, Value::List)
            }
            (other, _) => other,
        }
    }

    fn fail(&mut self, error: &ServerError) -> Value {
        let path = self.path.iter().map(PathSegment::from).collect();
        self.errors.push(error.clone().with_path(path));
        Value::Null
    }
}
