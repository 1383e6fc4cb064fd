//! git's smart HTTP protocol: a pipe between the client and `upload-pack` or `receive-pack`.

use std::{future::ready, io, pin::Pin};

use async_compression::tokio::bufread::GzipDecoder;
use axum::{
    body::{Body, Bytes},
    extract::{RawQuery, State},
    http::{
        HeaderMap,
        header::{CACHE_CONTROL, CONTENT_ENCODING, CONTENT_TYPE},
    },
    response::{IntoResponse, Response},
};
use futures_util::{Stream, StreamExt, TryStreamExt, stream};
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, BufReader};
use tokio_util::{io::StreamReader, sync::DropGuard};

use super::max_input;
use crate::{
    forge::{Caller, GitSession, RepoKey},
    git::{ArchiveRequest, PackInput, PackOutput, PackRequest, Phase, Service},
    http::{App, Credentials, PlainError, Segments, body_failure},
    model::{Error, Result},
};

const CHUNK: usize = 64 * 1024;
/// git starts once this much of a request has come, or all of it. The rest is streamed.
const PREFIX: u64 = 64 * 1024;

/// `GET /{owner}/{repo}/info/refs?service=...`
pub async fn advertise(
    State(app): State<App>,
    Credentials(caller): Credentials,
    path: Segments,
    RawQuery(query): RawQuery,
    headers: HeaderMap,
) -> Result<Response, PlainError> {
    let query = query.unwrap_or_default();
    let name = query.split('&').find_map(|pair| pair.strip_prefix("service="));
    let service = service_named(name.unwrap_or_default())?;
    let request = pack_request(service, Phase::Advertise, &headers);
    // Only fetching has a version 2, whose advertisement comes without the preamble.
    let is_v2 = service == Service::UploadPack
        && request.protocol.iter().flat_map(|all| all.split(':')).any(|one| one == "version=2");
    let GitSession { output, client_guard, .. } =
        start(&app, &caller?, &path, request, ready(Ok(()))).await?;
    let line = format!("# service={}\n", service.name());
    let preamble = (!is_v2).then(|| Ok(format!("{:04x}{line}0000", line.len() + 4).into()));
    let body = stream::iter(preamble).chain(first_output(output, client_guard, true).await?);
    Ok(reply(service, "advertisement", Body::from_stream(body)))
}

/// `POST /{owner}/{repo}/git-upload-pack`, `git-receive-pack` and `git-upload-archive`
pub async fn exchange(
    State(app): State<App>,
    Credentials(caller): Credentials,
    path: Segments,
    headers: HeaderMap,
    body: Body,
) -> Result<Response, PlainError> {
    let service = service_named(path.text(2))?;
    let expected = format!("application/x-{}-request", service.name());
    if headers.get(CONTENT_TYPE).is_none_or(|given| *given != expected) {
        return Err(
            Error::invalid("Content-Type", format!("the Content-Type must be {expected}")).into()
        );
    }
    let body = decoded(body, &headers)?;
    if service == Service::UploadArchive {
        let (caller, key) = (caller?, RepoKey::Name { owner: path.text(0), name: path.text(1) });
        let request = ArchiveRequest::read(BufReader::new(body)).await?;
        let session = app.forge.git.serve_archive(&caller, key, request).await;
        let GitSession { output, client_guard, .. } = or_challenge(&caller, session)?;
        let output = first_output(output, client_guard, true).await?;
        return Ok(reply(service, "result", Body::from_stream(output)));
    }
    let request = pack_request(service, Phase::Stateless, &headers);
    let (mut body, mut prefix) = (body.take(max_input(service, app.forge.limits())), Vec::new());
    let read_prefix = async {
        let read = (&mut body).take(PREFIX).read_to_end(&mut prefix).await;
        read.map(drop).map_err(|error| body_failure(&error))
    };
    let GitSession { input, output, client_guard, .. } =
        start(&app, &caller?, &path, request, read_prefix).await?;
    tokio::spawn(pipe_input(io::Cursor::new(prefix).chain(body), input));
    let output = first_output(output, client_guard, false).await?;
    Ok(reply(service, "result", Body::from_stream(output)))
}

fn service_named(name: &str) -> Result<Service> {
    Service::from_name(name).ok_or_else(|| {
        Error::invalid("service", "only git's smart protocol is served; use git 1.6.6 or later")
    })
}

fn pack_request(service: Service, phase: Phase, headers: &HeaderMap) -> PackRequest {
    let protocol = headers.get("git-protocol").and_then(|value| value.to_str().ok());
    PackRequest { service, phase, protocol: protocol.map(str::to_owned) }
}

async fn start(
    app: &App,
    caller: &Caller,
    path: &Segments,
    request: PackRequest,
    read_prefix: impl Future<Output = Result<()>>,
) -> Result<GitSession> {
    or_challenge(
        caller,
        app.forge.git.serve_git(caller, path.text(0), path.text(1), request, read_prefix).await,
    )
}

/// git sends credentials only when asked, and the repository may be a private one.
fn or_challenge(caller: &Caller, session: Result<GitSession>) -> Result<GitSession> {
    match session {
        Err(Error::NotFound(_)) if caller.user().is_none() => Err(Error::sign_in_required()),
        outcome => outcome,
    }
}

fn decoded(body: Body, headers: &HeaderMap) -> Result<Pin<Box<dyn AsyncRead + Send>>> {
    let body = StreamReader::new(body.into_data_stream().map_err(io::Error::other));
    match headers.get(CONTENT_ENCODING).map(|encoding| encoding.as_bytes()) {
        None | Some(b"identity") => Ok(Box::pin(body)),
        Some(b"gzip" | b"x-gzip") => Ok(Box::pin(GzipDecoder::new(body))),
        Some(_) => {
            Err(Error::invalid("Content-Encoding", "the only Content-Encoding taken is gzip"))
        }
    }
}

/// git reports a broken or short request itself, so errors here need no handling.
async fn pipe_input(body: impl AsyncRead + Unpin, mut input: PackInput) {
    let mut body = BufReader::with_capacity(CHUNK, body);
    while let Some(Ok(chunk @ [_, ..])) = input.wait_for(body.fill_buf()).await {
        let length = chunk.len();
        if input.write_all(chunk).await.is_err() {
            drop(input);
            // A client reads why git refused only once it has sent everything.
            _ = tokio::io::copy_buf(&mut body, &mut tokio::io::sink()).await;
            return;
        }
        body.consume(length);
    }
}

/// git's output, once it has begun: a proxy stops passing on a request as soon as the reply starts.
async fn first_output(
    mut output: PackOutput,
    client_guard: DropGuard,
    is_required: bool,
) -> Result<impl Stream<Item = io::Result<Bytes>>> {
    let first = output.try_next().await?;
    if is_required && first.is_none() {
        return Err(Error::internal("git could not open the repository"));
    }
    Ok(stream::iter(first.map(Ok)).chain(output).inspect(move |_| {
        let _held_until_the_body_is_dropped = &client_guard;
    }))
}

fn reply(service: Service, kind: &str, body: Body) -> Response {
    let media_type = format!("application/x-{}-{kind}", service.name());
    ([(CONTENT_TYPE, media_type.as_str()), (CACHE_CONTROL, "no-store")], body).into_response()
}
