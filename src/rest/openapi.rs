//! The OpenAPI document, from the tables of endpoints and their handlers' types.

use axum::http::{Method, StatusCode};
use serde_json::{Map, Value, json};

use super::{
    Dialect,
    dialect::{Problem, Problems},
    endpoint::{Endpoint, Table},
    operation::Operation,
};
use crate::model::Scope;

fn describe(dialect: Dialect, endpoint: &Endpoint) -> Operation {
    let mut operation = Operation::default();
    let names = endpoint.path.split('/').filter_map(|part| part.strip_prefix('{'));
    operation.parameters.extend(names.map(|name| {
        let name = name.trim_matches(['*', '}']);
        let schema = json!({ "type": "string", "minLength": 1 });
        json!({ "name": name, "in": "path", "required": true, "schema": schema })
    }));
    (endpoint.describe)(&mut operation);
    let is_read = endpoint.method == Method::GET;
    if is_read && endpoint.scope == Some(Scope::ObjectsRead) {
        operation.gives_nothing(StatusCode::NOT_MODIFIED);
        operation.gives_nothing(StatusCode::PRECONDITION_FAILED);
    }
    let writes_only = [StatusCode::CONFLICT, StatusCode::PAYLOAD_TOO_LARGE];
    for status in FAILURES.into_iter().chain(writes_only.into_iter().filter(|_| !is_read)) {
        match dialect {
            Dialect::Shithub | Dialect::Gogs => operation.gives::<Problem>(status),
            Dialect::Sourcehut => operation.gives::<Problems>(status),
        }
    }
    operation
}

const FAILURES: [StatusCode; 7] = [
    StatusCode::BAD_REQUEST,
    StatusCode::UNAUTHORIZED,
    StatusCode::FORBIDDEN,
    StatusCode::NOT_FOUND,
    StatusCode::UNPROCESSABLE_ENTITY,
    StatusCode::TOO_MANY_REQUESTS,
    StatusCode::SERVICE_UNAVAILABLE,
];

pub fn document(tables: impl IntoIterator<Item = Table>, base_url: &str) -> Value {
    let (mut paths, mut schemas, mut failures) = (json!({}), Map::new(), Map::new());
    for Table { dialect, endpoints } in tables {
        for endpoint in endpoints {
            let mut operation = describe(dialect, &endpoint);
            schemas.append(&mut operation.schemas);
            for (status, response) in &mut operation.responses {
                if status.as_str() >= "400" {
                    let name = format!("{}{status}", dialect.name());
                    let reference = json!({ "$ref": format!("#/components/responses/{name}") });
                    failures.insert(name, std::mem::replace(response, reference));
                }
            }
            let path = format!("{}{}", dialect.prefix(), endpoint.path.replace('*', ""));
            let method = endpoint.method.as_str().to_ascii_lowercase();
            paths[path][method] = entry(dialect, &endpoint, operation);
        }
    }
    let token = json!({ "type": "http", "scheme": "bearer" });
    let mut document = json!({
        "openapi": "3.1.0",
        "info": { "title": "spinney", "version": env!("CARGO_PKG_VERSION") },
        "servers": [{ "url": base_url }],
        "paths": paths,
        "components": {
            "schemas": schemas, "responses": failures, "securitySchemes": { "token": token },
        },
    });
    document.sort_all_objects();
    document
}

fn entry(dialect: Dialect, endpoint: &Endpoint, operation: Operation) -> Value {
    let mut security = vec![json!({ "token": Vec::from_iter(endpoint.scope.map(Scope::as_str)) })];
    if endpoint.method == Method::GET {
        // What is public needs no token.
        security.push(json!({}));
    }
    let mut entry = json!({
        "summary": endpoint.summary,
        "tags": [dialect.name()],
        "security": security,
        "parameters": operation.parameters,
        "responses": operation.responses,
    });
    if let Some(body) = operation.body {
        entry["requestBody"] = body;
    }
    entry
}
