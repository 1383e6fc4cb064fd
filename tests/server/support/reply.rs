//! What the GraphQL endpoint answered.

use reqwest::blocking::RequestBuilder;

use super::Value;

#[derive(Debug, PartialEq)]
#[must_use = "a reply may be an error: call `value`, `data` or `refusal`"]
pub struct Reply {
    pub status: u16,
    pub body: Value,
}

impl Reply {
    /// Sends a request whose answer must be JSON.
    #[track_caller]
    pub fn of(request: RequestBuilder) -> Self {
        let response = request.send().unwrap();
        let status = response.status().as_u16();
        let body = response.text().unwrap();
        let parsed = serde_json::from_str(&body);
        Self { status, body: parsed.unwrap_or_else(|_| panic!("{status}, and no JSON: {body}")) }
    }

    pub fn is_ok(&self) -> bool {
        self.status == 200 && self.body.get("errors").is_none()
    }

    /// `data`. There must be no error.
    #[track_caller]
    pub fn data(mut self) -> Value {
        assert!(self.is_ok(), "the request failed with {}: {}", self.status, self.body);
        self.body["data"].take()
    }

    /// The value of the only root field. There must be no error.
    #[track_caller]
    pub fn value(self) -> Value {
        match self.data() {
            Value::Object(fields) if fields.len() == 1 => fields.into_values().next().unwrap(),
            data => panic!("expected one root field in {data}"),
        }
    }

    /// The first error, which there must be.
    #[track_caller]
    pub fn error(&self) -> &Value {
        self.body["errors"].get(0).unwrap_or_else(|| panic!("expected an error in {}", self.body))
    }

    #[track_caller]
    pub fn message(&self) -> String {
        text(&self.error()["message"])
    }

    #[track_caller]
    pub fn code(&self) -> String {
        text(&self.error()["extensions"]["code"])
    }

    /// The first error's code and what qualifies it: `FORBIDDEN`, `INVALID name`,
    /// `CONFLICT DIVERGED`, `INSUFFICIENT_SCOPE ACLS:RW`.
    #[track_caller]
    pub fn refusal(&self) -> String {
        let code = self.code();
        let key = match code.as_str() {
            "INVALID" => "field",
            "CONFLICT" => "reason",
            "INSUFFICIENT_SCOPE" => "scope",
            _ => return code,
        };
        format!("{code} {}", text(&self.error()["extensions"][key]))
    }
}

/// A JSON string's text.
#[track_caller]
pub fn text(value: &Value) -> String {
    value.as_str().unwrap_or_else(|| panic!("{value} is not a string")).to_owned()
}

/// The string at `path`, such as `user/username`, in each item of an array or of a page.
#[track_caller]
pub fn column(list: &Value, path: &str) -> Vec<String> {
    let items = list.get("results").unwrap_or(list).as_array();
    let items = items.unwrap_or_else(|| panic!("{list} is not a list"));
    items.iter().map(|item| text(path.split('/').fold(item, |value, key| &value[key]))).collect()
}
