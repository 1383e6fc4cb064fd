//! REST calls, each written on one line: `PUT /api/v1/repos/alice/demo/topics {"names": []}`.

use reqwest::{blocking::RequestBuilder, header::HeaderMap};

use super::{Caller, Value, text};

/// What a REST route answered.
#[derive(Debug)]
#[must_use = "a reply may be an error: call `json`, `verdict` or `with_status`"]
pub struct RestReply {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
    path: String,
}

impl Caller {
    /// `call` is a method, a target and perhaps a JSON body, with a space between them.
    pub fn prepare(&self, call: &str) -> RequestBuilder {
        let mut parts = call.splitn(3, ' ');
        let method = parts.next().unwrap().parse().unwrap();
        let request = self.request(method, parts.next().expect("a target after the method"));
        match parts.next() {
            Some(body) => request.header("content-type", "application/json").body(body.to_owned()),
            None => request,
        }
    }

    /// Sends a [`Self::prepare`]d call.
    pub fn rest(&self, call: &str) -> RestReply {
        RestReply::of(self.prepare(call))
    }

    /// The JSON at `target`, which must be there.
    #[track_caller]
    pub fn fetch(&self, target: &str) -> Value {
        self.rest(&format!("GET {target}")).json(200)
    }

    /// Sends the calls in order, and reports all whose [`RestReply::verdict`] is not the one given.
    #[track_caller]
    pub fn check(&self, table: &[(&str, &str)]) {
        let wrong = Vec::from_iter(table.iter().filter_map(|(expected, call)| {
            let reply = self.rest(call);
            let (verdict, body) = (reply.verdict(), reply.text());
            (verdict != *expected)
                .then(|| format!("{call:.200}: {verdict}, not {expected}: {body}"))
        }));
        assert!(wrong.is_empty(), "as {}:\n{}", self.name, wrong.join("\n"));
    }
}

impl RestReply {
    pub fn of(request: RequestBuilder) -> Self {
        let response = request.send().unwrap();
        Self {
            status: response.status().as_u16(),
            headers: response.headers().clone(),
            path: response.url().path().to_owned(),
            body: response.bytes().unwrap().into(),
        }
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(|value| value.to_str().unwrap())
    }

    /// The target of the `Link` header's entry with this relation.
    pub fn link(&self, relation: &str) -> Option<&str> {
        let ending = format!(">; rel=\"{relation}\"");
        let mut entries = self.header("link")?.split(", ");
        entries.find_map(|entry| entry.strip_prefix('<')?.strip_suffix(&ending))
    }

    /// The reply, which must have this status.
    #[track_caller]
    pub fn with_status(&self, status: u16) -> &Self {
        assert_eq!(self.status, status, "{}: {}", self.path, self.text());
        self
    }

    /// The body, which must be JSON and come with this status.
    #[track_caller]
    pub fn json(&self, status: u16) -> Value {
        let parsed = self.with_status(status).parsed();
        parsed.unwrap_or_else(|| panic!("{} gave no JSON: {}", self.path, self.text()))
    }

    fn parsed(&self) -> Option<Value> {
        self.header("content-type").filter(|kind| kind.starts_with("application/json"))?;
        serde_json::from_slice(&self.body).ok()
    }

    /// The status, and the field that an error blames: `204`, `422 name`. An error that is not in
    /// its dialect's envelope says so.
    pub fn verdict(&self) -> String {
        let status = self.status;
        if status < 400 {
            return status.to_string();
        }
        let body = self.parsed().unwrap_or_default();
        let (error, is_whole) = if self.path.contains("/api/v1/") {
            (&body, body["error"].is_string() && body["message"].is_string())
        } else {
            (&body["errors"][0], body["errors"][0]["reason"].is_string())
        };
        match error.get("field") {
            _ if !is_whole => format!("{status} without an envelope"),
            Some(field) => format!("{status} {}", text(field)),
            None => status.to_string(),
        }
    }

    /// All that a caller sees, but for what differs on every request.
    pub fn seen(&self) -> String {
        let mut headers = self.headers.clone();
        headers.remove("date");
        headers.remove("x-request-id");
        format!("{} {headers:?} {}", self.status, self.text())
    }
}

/// Asserts that `actual` has all that `expected` has. Objects may have more keys, at any depth.
#[track_caller]
pub fn assert_includes(actual: &Value, expected: Value) {
    assert_eq!(cut_to(actual, &expected), expected, "in {actual}");
}

fn cut_to(actual: &Value, shape: &Value) -> Value {
    match (actual, shape) {
        (Value::Object(actual), Value::Object(shape)) => shape
            .iter()
            .filter_map(|(key, shape)| Some((key.clone(), cut_to(actual.get(key)?, shape))))
            .collect(),
        (Value::Array(actual), Value::Array(shape)) if actual.len() == shape.len() => {
            actual.iter().zip(shape).map(|(actual, shape)| cut_to(actual, shape)).collect()
        }
        _ => actual.clone(),
    }
}
