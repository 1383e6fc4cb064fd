//! Somebody with a browser: keeps cookies and fills in forms, but follows no redirect.

use std::{cell::RefCell, collections::BTreeMap};

use reqwest::{
    Method,
    blocking::RequestBuilder,
    header::{COOKIE, HeaderMap, LOCATION, ORIGIN, SET_COOKIE},
};

use super::{Caller, Server};

pub struct Browser {
    caller: Caller,
    origin: String,
    cookies: RefCell<BTreeMap<String, String>>,
}

#[derive(Debug)]
pub struct Page {
    pub url: String,
    pub status: u16,
    /// Empty unless it redirects.
    pub location: String,
    pub headers: HeaderMap,
    pub html: String,
}

impl Browser {
    pub fn new(server: &Server) -> Self {
        Self { caller: server.anonymous(), origin: server.url(""), cookies: RefCell::default() }
    }

    #[track_caller]
    pub fn signed_in(server: &Server, name: &str, password: &str) -> Self {
        let browser = Self::new(server);
        let page = browser.sign_in(name, password);
        assert_eq!(page.status, 303, "{}", page.html);
        browser
    }

    pub fn sign_in(&self, name: &str, password: &str) -> Page {
        self.submit(&self.get("/-/login"), &[("username", name), ("password", password)])
    }

    /// A request with the browser's cookies and no `Origin`.
    pub fn request(&self, method: Method, target: &str) -> RequestBuilder {
        let cookies = self.cookies.borrow();
        let pairs: Vec<_> = cookies.iter().map(|(name, value)| format!("{name}={value}")).collect();
        self.caller.request(method, target).header(COOKIE, pairs.join("; "))
    }

    pub fn get(&self, target: &str) -> Page {
        self.send(self.request(Method::GET, target))
    }

    /// Posts exactly these fields, as one of the server's own pages would.
    pub fn post(&self, target: &str, fields: &[(&str, &str)]) -> Page {
        self.send(self.request(Method::POST, target).header(ORIGIN, &self.origin).form(fields))
    }

    /// Submits a form as it stands, but for `changes`, which replace all fields of their names.
    /// The form is the one that has those very fields and values, or else most of those names.
    #[track_caller]
    pub fn submit(&self, page: &Page, changes: &[(&str, &str)]) -> Page {
        let fit = |form: &&str| {
            let has = |text: String| usize::from(form.contains(&text));
            let each = changes.iter().map(|(name, value)| {
                has(format!("name={name:?}")) + has(format!("name={name:?} value={value:?}"))
            });
            each.sum::<usize>()
        };
        let forms =
            page.html.split("<form").skip(1).filter_map(|form| form.split("</form>").next());
        let form = forms.max_by_key(fit).unwrap_or_else(|| panic!("no form in {page:?}"));
        let fields = fields_of(form);
        let kept = fields.iter().map(|(name, value)| (name.as_str(), value.as_str()));
        let kept = kept.filter(|(name, _)| changes.iter().all(|(changed, _)| changed != name));
        let action = attribute(form, "action").unwrap_or_else(|| page.url.clone());
        self.post(&action, &kept.chain(changes.iter().copied()).collect::<Vec<_>>())
    }

    pub fn send(&self, request: RequestBuilder) -> Page {
        let response = request.send().unwrap();
        let headers = response.headers().clone();
        for line in headers.get_all(SET_COOKIE) {
            let cookie = cookie::Cookie::parse(line.to_str().unwrap()).unwrap();
            self.cookies.borrow_mut().insert(cookie.name().into(), cookie.value().into());
        }
        Page {
            url: response.url().to_string(),
            status: response.status().as_u16(),
            location: headers.get(LOCATION).map_or("", |to| to.to_str().unwrap()).to_owned(),
            headers,
            html: response.text().unwrap(),
        }
    }
}

/// What a browser sends of the inputs in `form`.
fn fields_of(form: &str) -> Vec<(String, String)> {
    let inputs = form.split("<input").skip(1).filter_map(|input| input.split('>').next());
    let sent = inputs.filter(|input| !input.contains("\"checkbox\"") || input.contains(" checked"));
    sent.filter_map(|input| Some((attribute(input, "name")?, attribute(input, "value")?))).collect()
}

/// Of the first tag in `html`.
fn attribute(html: &str, name: &str) -> Option<String> {
    let (_, rest) = html.split('>').next()?.split_once(&format!(" {name}=\""))?;
    let value = rest.split('"').next()?.replace("&quot;", "\"");
    Some(value.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&"))
}
