//! Errors as GraphQL clients see them.

use std::sync::Arc;

use async_graphql::{ErrorExtensionValues, Pos, ServerError};

use crate::model::{Denial, Error, field};

impl From<Error> for async_graphql::Error {
    fn from(error: Error) -> Self {
        let error = with_schema_names(error.logged());
        let (code, detail) = match &error {
            Error::Unauthenticated(_) => ("UNAUTHENTICATED", None),
            Error::InsufficientScope(scope) => {
                ("INSUFFICIENT_SCOPE", Some(("scope", scope.as_str())))
            }
            Error::Forbidden { denial: Denial::RefRule(pattern), .. } => {
                ("FORBIDDEN", Some(("rule", pattern.as_str())))
            }
            Error::Forbidden { .. } => ("FORBIDDEN", None),
            Error::NotFound(_) => ("NOT_FOUND", None),
            Error::Invalid { field, .. } => ("INVALID", Some(("field", *field))),
            Error::Conflict { reason, .. } => ("CONFLICT", Some(("reason", reason.code()))),
            Error::MergeConflict { .. } => ("CONFLICT", Some(("reason", "MERGE_CONFLICT"))),
            Error::LimitExceeded { limit, .. } => {
                ("LIMIT_EXCEEDED", Some(("limit", limit.setting())))
            }
            Error::Unavailable { .. } | Error::Internal { .. } => ("INTERNAL", None),
        };
        let mut extensions = extensions(code, detail);
        if let Error::MergeConflict { paths, .. } = &error {
            extensions.set("paths", paths.to_vec());
        }
        Self {
            message: error.to_string(),
            source: Some(Arc::new(error.clone())),
            extensions: Some(extensions),
        }
    }
}

/// Calls the input at fault what the schema calls it.
fn with_schema_names(error: Error) -> Error {
    let Error::Invalid { field: input, message } = &error else { return error };
    let name = match *input {
        field::CHOSEN_REPOSITORIES => "repoIds",
        field::DEFAULT_BRANCH => "HEAD",
        field::DISPLAY_NAME => "displayName",
        field::EXPECTED_TIP => "expectedHead",
        field::NEW_NAME => "newName",
        field::NEW_OWNER => "newOwner",
        field::REDIRECT_URIS => "redirectUris",
        field::SOURCE_ADDRESS => "cloneUrl",
        field::PARENT_BRANCH => {
            return Error::invalid(
                "branch",
                format!("{message}; make it with updateRefs, or with `from` in createCommit"),
            );
        }
        _ => return error,
    };
    error.with_field_name(name)
}

/// An error of the whole request, which has no place in the query.
pub fn of_request(error: Error) -> ServerError {
    let async_graphql::Error { message, extensions, .. } = error.into();
    ServerError { extensions, ..ServerError::new(message, None) }
}

/// An error in the document or its variables.
pub fn of_document(pos: Option<Pos>, message: impl Into<String>) -> ServerError {
    let mut error = ServerError::new(message, pos);
    ensure_code(&mut error);
    error
}

/// Whether it is a fault that passes, such as a full disk.
pub fn is_passing(error: &ServerError) -> bool {
    matches!(error.source::<Error>(), Some(Error::Unavailable { .. }))
}

/// The library's own errors are all about an argument that a scalar refuses, and have no code.
pub fn ensure_code(error: &mut ServerError) {
    error.extensions.get_or_insert_with(|| extensions("INVALID", Some(("field", "query"))));
}

fn extensions(code: &str, detail: Option<(&str, &str)>) -> ErrorExtensionValues {
    let mut values = ErrorExtensionValues::default();
    for (name, value) in [("code", code)].into_iter().chain(detail) {
        values.set(name, value);
    }
    values
}
