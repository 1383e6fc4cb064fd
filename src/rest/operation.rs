//! An OpenAPI operation, which a handler's input and reply types fill in.

use axum::http::StatusCode;
use serde_json::{Map, Value, json};
use utoipa::{IntoParams, ToSchema, openapi::path::ParameterIn};

/// What one endpoint takes and gives, and the schemas that it names.
#[derive(Default)]
pub struct Operation {
    pub parameters: Vec<Value>,
    pub body: Option<Value>,
    pub responses: Map<String, Value>,
    pub schemas: Map<String, Value>,
}

impl Operation {
    pub fn takes_query<T: IntoParams>(&mut self) {
        let parameters = T::into_params(|| Some(ParameterIn::Query));
        self.parameters.extend(parameters.iter().map(|parameter| json!(parameter)));
    }

    pub fn takes_body<T: ToSchema>(&mut self) {
        let is_required = json!(T::schema()).get("required").is_some();
        let content = json!({ "application/json": { "schema": self.refer_to::<T>() } });
        self.body = Some(json!({ "required": is_required, "content": content }));
    }

    pub fn gives<T: ToSchema>(&mut self, status: StatusCode) {
        let schema = self.refer_to::<T>();
        self.respond(status, json!({ "application/json": { "schema": schema } }));
    }

    pub fn gives_list<T: ToSchema>(&mut self) {
        let schema = json!({ "type": "array", "items": self.refer_to::<T>() });
        self.respond(StatusCode::OK, json!({ "application/json": { "schema": schema } }));
    }

    /// Every `Wrapper<_>` has the same name, so it is spelled out in place.
    pub fn gives_generic<Wrapper: ToSchema, T: ToSchema>(&mut self) {
        self.refer_to::<T>();
        self.respond(
            StatusCode::OK,
            json!({ "application/json": { "schema": Wrapper::schema() } }),
        );
    }

    pub fn gives_file(&mut self) {
        self.respond(StatusCode::OK, json!({ "*/*": {} }));
        self.respond(StatusCode::PARTIAL_CONTENT, json!({ "*/*": {} }));
        self.gives_nothing(StatusCode::RANGE_NOT_SATISFIABLE);
    }

    pub fn gives_nothing(&mut self, status: StatusCode) {
        let response = json!({ "description": status.canonical_reason() });
        self.responses.insert(status.as_str().to_owned(), response);
    }

    fn respond(&mut self, status: StatusCode, content: Value) {
        let response = json!({ "description": status.canonical_reason(), "content": content });
        self.responses.insert(status.as_str().to_owned(), response);
    }

    fn refer_to<T: ToSchema>(&mut self) -> Value {
        let mut schemas = vec![(T::name().into_owned(), T::schema())];
        T::schemas(&mut schemas);
        self.schemas.extend(schemas.into_iter().map(|(name, schema)| (name, json!(schema))));
        json!({ "$ref": format!("#/components/schemas/{}", T::name()) })
    }
}
