//! A client of another host's Git LFS server. The guard checks every address that the host hands out.

use std::{collections::BTreeMap, error::Error, io, sync::Arc, time::Duration};

use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream::BoxStream};
use reqwest::{
    Body, Client, Method, RequestBuilder, Response,
    header::{ACCEPT, AUTHORIZATION, CONTENT_LENGTH, CONTENT_TYPE},
    redirect::Policy,
};
use serde::Deserialize;
use serde_json::json;
use url::Url;

use super::{
    Guard,
    client::{body_of, client},
};
use crate::model::{self, Credentials, LfsOperation, LfsPointer};

const MEDIA_TYPE: &str = "application/vnd.git-lfs+json";
const MAX_REPLY: usize = 4 << 20;
const MAX_REDIRECTS: usize = 5;
const BATCH_TIME: Duration = Duration::from_mins(1);

/// Its errors are fit to show to whoever named the host. They repeat none of the host's text.
pub struct LfsClient {
    http: Client,
    guard: Guard,
    batch_url: Url,
    credentials: Option<Credentials>,
}

#[derive(Deserialize)]
struct BatchReply {
    objects: Vec<ObjectReply>,
}

#[derive(Deserialize)]
struct ObjectReply {
    oid: String,
    size: Option<u64>,
    actions: Option<LfsActions>,
    error: Option<ObjectError>,
}

#[derive(Deserialize)]
struct ObjectError {
    code: u16,
}

/// The requests that a host asks for to transfer one object. It asks for no upload of what it has.
#[derive(Default, Deserialize)]
pub struct LfsActions {
    download: Option<Action>,
    upload: Option<Action>,
    verify: Option<Action>,
}

#[derive(Deserialize)]
struct Action {
    href: String,
    header: Option<BTreeMap<String, String>>,
}

impl LfsActions {
    pub fn asks_for_upload(&self) -> bool {
        self.upload.is_some()
    }
}

impl LfsClient {
    /// The size of a batch that git-lfs sends, and so every host takes.
    pub const BATCH_SIZE: usize = 100;

    /// For the repository at `remote`. No transfer takes longer than `timeout`.
    pub fn new(
        remote: &Url,
        credentials: Option<Credentials>,
        guard: Guard,
        timeout: Duration,
    ) -> io::Result<Self> {
        let base = remote.as_str().trim_end_matches('/');
        let base = base.strip_suffix(".git").unwrap_or(base);
        let batch_url = checked(guard, &format!("{base}.git/info/lfs/objects/batch"))?;
        // An address that is a number never reaches the resolver.
        let redirects = Policy::custom(move |next| match checked(guard, next.url().as_str()) {
            Ok(_) if next.previous().len() <= MAX_REDIRECTS => next.follow(),
            Ok(_) => next.error("too many redirects"),
            Err(refusal) => next.error(refusal),
        });
        let http = client(timeout).dns_resolver(Arc::new(guard)).redirect(redirects);
        Ok(Self { http: http.build().map_err(cause)?, guard, batch_url, credentials })
    }

    /// What to do for each of `objects`, in their order.
    #[crate::boxed]
    pub async fn batch(
        &self,
        operation: LfsOperation,
        objects: &[LfsPointer],
    ) -> io::Result<Vec<io::Result<LfsActions>>> {
        let asked = Vec::from_iter(objects.iter().map(describe));
        let body = json!({ "operation": operation, "transfers": ["basic"], "objects": asked });
        let action = Action { href: self.batch_url.to_string(), header: None };
        let request = with_json(self.request(Method::POST, &action)?, &body);
        let reply = body_of(send(request.timeout(BATCH_TIME)).await?, MAX_REPLY).await;
        let reply = reply.ok().and_then(|it| serde_json::from_slice::<BatchReply>(&it).ok());
        let reply = reply.ok_or_else(|| io::Error::other("the host does not speak Git LFS"))?;
        let mut replies = reply.objects;
        // Two pointers may give one oid different sizes, and only one of them is right.
        let verdict = |pointer: &LfsPointer| {
            let oid = pointer.oid.to_string();
            let is_it =
                |it: &ObjectReply| it.oid == oid && it.size.is_none_or(|n| n == pointer.size);
            match replies.iter().position(is_it).map(|at| replies.swap_remove(at)) {
                Some(ObjectReply { actions, error: None, .. }) => Ok(actions.unwrap_or_default()),
                Some(ObjectReply { error: Some(error), .. }) => Err(status_error(error.code)),
                None => Err(io::Error::other("the host's answer leaves it out")),
            }
        };
        Ok(objects.iter().map(verdict).collect())
    }

    /// Nothing about the content is checked.
    #[crate::boxed]
    pub async fn download(&self, actions: &LfsActions) -> io::Result<Download> {
        let missing = || io::Error::other("the host offers no download");
        let action = actions.download.as_ref().ok_or_else(missing)?;
        let response = send(self.request(Method::GET, action)?).await?;
        Ok(response.bytes_stream().map_err(cause).boxed())
    }

    #[crate::boxed]
    pub async fn upload(
        &self,
        actions: &LfsActions,
        pointer: LfsPointer,
        content: Upload,
    ) -> io::Result<()> {
        if let Some(action) = &actions.upload {
            let request = self.request(Method::PUT, action)?.header(CONTENT_LENGTH, pointer.size);
            send(request.body(Body::wrap_stream(content))).await?;
        }
        if let Some(action) = &actions.verify {
            let request = with_json(self.request(Method::POST, action)?, &describe(&pointer));
            send(request.timeout(BATCH_TIME)).await?;
        }
        Ok(())
    }

    /// The credentials go to the repository's own origin alone.
    fn request(&self, method: Method, action: &Action) -> io::Result<RequestBuilder> {
        let url = checked(self.guard, &action.href)?;
        let mut needs_credentials = url.origin() == self.batch_url.origin();
        let mut request = self.http.request(method, url);
        for (name, value) in action.header.iter().flatten() {
            needs_credentials &= !name.eq_ignore_ascii_case(AUTHORIZATION.as_str());
            if !name.eq_ignore_ascii_case(CONTENT_LENGTH.as_str()) {
                request = request.header(name, value);
            }
        }
        Ok(match self.credentials.as_ref().filter(|_| needs_credentials) {
            Some((name, password)) => request.basic_auth(name, Some(password.expose())),
            None => request,
        })
    }
}

type Download = BoxStream<'static, io::Result<Bytes>>;
type Upload = BoxStream<'static, model::Result<Bytes>>;

fn checked(guard: Guard, address: &str) -> io::Result<Url> {
    let url = Url::parse(address).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let url = url.ok_or_else(|| io::Error::other("LFS needs an http:// or https:// address"))?;
    guard.check_host(url.host_str().unwrap_or_default()).map(|()| url)
}

fn describe(pointer: &LfsPointer) -> serde_json::Value {
    json!({ "oid": pointer.oid.to_string(), "size": pointer.size })
}

fn with_json(request: RequestBuilder, body: &serde_json::Value) -> RequestBuilder {
    request.header(ACCEPT, MEDIA_TYPE).header(CONTENT_TYPE, MEDIA_TYPE).body(body.to_string())
}

async fn send(request: RequestBuilder) -> io::Result<Response> {
    let response = request.send().await.map_err(cause)?;
    let status = response.status();
    if status.is_success() { Ok(response) } else { Err(status_error(status.as_u16())) }
}

fn status_error(status: u16) -> io::Error {
    io::Error::other(format!("the host answers with status {status}"))
}

/// The innermost cause, without the address, which may hold a signature.
fn cause(error: reqwest::Error) -> io::Error {
    let error = error.without_url();
    let causes = std::iter::successors(Some(&error as &dyn Error), |&error| error.source());
    io::Error::other(causes.last().map(ToString::to_string).unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn client() -> LfsClient {
        let remote = "https://git.example.org/team/project/".parse().unwrap();
        let credentials = Some(("alice".to_owned(), "secret".to_owned().into()));
        LfsClient::new(&remote, credentials, Guard { allow_private: false }, BATCH_TIME).unwrap()
    }

    /// It builds the request, and sends nothing.
    fn request_to(href: &str) -> io::Result<reqwest::Request> {
        let action = Action { href: href.to_owned(), header: None };
        Ok(client().request(Method::GET, &action)?.build().unwrap())
    }

    #[test]
    fn an_address_that_the_host_hands_out_passes_the_guard() {
        for href in ["http://127.0.0.1/a", "http://[::1]/a", "http://localhost/a", "file:///a"] {
            assert!(request_to(href).is_err(), "{href}");
        }
    }

    #[test]
    fn credentials_go_only_to_the_repositorys_origin() {
        let is_signed = |href| request_to(href).unwrap().headers().contains_key(AUTHORIZATION);
        assert!(is_signed("https://git.example.org/objects/1"));
        for href in ["https://cdn.example.org/1", "http://git.example.org/1"] {
            assert!(!is_signed(href), "{href}");
        }
    }
}
