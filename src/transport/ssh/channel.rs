//! One command: a pipe between a channel and one of git's services.

use std::{future::ready, time::Duration};

use bytes::Bytes;
use futures_util::TryStreamExt;
use russh::{Channel, ChannelMsg, ChannelReadHalf, ChannelWriteHalf, server::Msg};
use tokio::{io::BufReader, sync::Notify, time::timeout};

use super::{
    command::{Command, Program},
    lfs,
};
use crate::{
    forge::{Caller, Forge, GitSession, RepoKey},
    git::{ArchiveRequest, PackInput, PackOutput, PackRequest, Phase, Service},
    http::RemoteClient,
    model::{Error, Limit},
    transport::max_input,
};

const STDERR: u32 = 1;
/// What git exits with when it gives up.
const FATAL: u32 = 128;
/// Sent in place of commands by a push that changes nothing.
const FLUSH: &[u8] = b"0000";
/// How long a client that has stopped reading may hold up the message that says why it failed.
const ERROR_SEND_TIMEOUT: Duration = Duration::from_secs(5);

/// Why a command did not succeed.
enum Failure {
    Refused(Error),
    /// git has told the client why, if it could.
    Git,
    ClientLeft,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

/// Runs the channel's command for the holder of the key with this fingerprint.
pub async fn serve(
    forge: Forge,
    remote: RemoteClient,
    fingerprint: String,
    channel: Channel<Msg>,
    idle_time: Duration,
) {
    let (reader, writer) = channel.split();
    let pipe = Pipe { forge, remote, fingerprint, writer, idle_time, progress: Notify::new() };
    let stalled = async {
        while timeout(idle_time, pipe.progress.notified()).await.is_ok() {}
        Error::limit(Limit::SshIdleTime, "nothing was sent for too long")
    };
    let outcome = tokio::select! {
        outcome = pipe.run(reader) => outcome,
        error = stalled => Err(error.into()),
    };
    pipe.close(outcome).await;
}

struct Pipe {
    forge: Forge,
    remote: RemoteClient,
    fingerprint: String,
    writer: ChannelWriteHalf<Msg>,
    idle_time: Duration,
    /// Told whenever data moves, either way.
    progress: Notify,
}

impl Pipe {
    async fn run(&self, mut reader: ChannelReadHalf) -> Result<(), Failure> {
        let (line, protocol) = read_request(&mut reader).await?;
        let Command { program, owner, name } = Command::parse(&line)?;
        let service = match program {
            Program::Git(service) => service,
            Program::LfsAuthenticate(operation) => {
                let Self { forge, remote, fingerprint, writer, .. } = self;
                tracing::info!(key = fingerprint, owner, name, "git-lfs-authenticate {operation}");
                let link = lfs::authenticate(forge, remote, fingerprint, (owner, name), operation);
                return writer.data_bytes(link.await?).await.map_err(|_| Failure::ClientLeft);
            }
        };
        tracing::info!(key = self.fingerprint, owner, name, "{}", service.name());
        let start = |phase| {
            let request = PackRequest { service, phase, protocol: protocol.clone() };
            self.start(owner, name, request)
        };
        let mut prefix = Vec::new();
        let session = match service {
            Service::UploadPack => start(Phase::Whole).await?,
            Service::UploadArchive => {
                let repo = RepoKey::Name { owner, name };
                let request = ArchiveRequest::read(BufReader::new(reader.make_reader())).await?;
                let caller = self.authenticate(repo, service).await?;
                self.forge.git.serve_archive(&caller, repo, request).await?
            }
            // In two steps as over HTTP, so that a dry run creates no repository.
            Service::ReceivePack => {
                let advertisement = start(Phase::Advertise).await?;
                self.send(advertisement.output).await?;
                if !advertisement.success.await.map_err(Error::from)? {
                    return Err(Error::internal("git could not open the repository").into());
                }
                while prefix.len() < FLUSH.len() {
                    prefix.extend(read_data(&mut reader).await?.ok_or(Failure::Git)?);
                }
                if prefix.starts_with(FLUSH) {
                    return Ok(());
                }
                start(Phase::Stateless).await?
            }
        };
        let GitSession { input, output, success, client_guard: _client_guard } = session;
        let remaining = max_input(service, self.forge.limits());
        tokio::select! {
            sent = self.send(output) => sent?,
            Err(failure) = self.pipe_input(prefix.into(), &mut reader, input, remaining) => {
                return Err(failure);
            }
        }
        success.await.map_err(Error::from)?.then_some(()).ok_or(Failure::Git)
    }

    async fn start(
        &self,
        owner: &str,
        name: &str,
        request: PackRequest,
    ) -> Result<GitSession, Error> {
        let caller = self.authenticate(RepoKey::Name { owner, name }, request.service).await?;
        self.forge.git.serve_git(&caller, owner, name, request, ready(Ok(()))).await
    }

    async fn authenticate(&self, repo: RepoKey<'_>, service: Service) -> Result<Caller, Error> {
        let caller = self.forge.auth.authenticate_key(&self.fingerprint, repo, service).await?;
        self.remote.charge(&caller).map(|()| caller)
    }

    /// Reads from git only as fast as the client's window opens.
    async fn send(&self, mut output: PackOutput) -> Result<(), Failure> {
        while let Some(chunk) = output.try_next().await.map_err(Error::from)? {
            self.writer.data_bytes(chunk).await.map_err(|_| Failure::ClientLeft)?;
            self.progress.notify_one();
        }
        Ok(())
    }

    /// Reads from the client only as fast as git takes it, and ends only when the client leaves.
    /// git reports a short request itself.
    async fn pipe_input(
        &self,
        prefix: Bytes,
        reader: &mut ChannelReadHalf,
        mut input: PackInput,
        mut remaining: u64,
    ) -> Result<(), Failure> {
        let mut next = Some(prefix);
        while let Some(data) = next
            && let Some(left) = remaining.checked_sub(data.len() as u64)
            && input.write_all(&data).await.is_ok()
        {
            remaining = left;
            self.progress.notify_one();
            next = input.wait_for(read_data(reader)).await.transpose()?.flatten();
        }
        drop(input);
        loop {
            read_data(reader).await?;
        }
    }

    /// Errors here mean that there is nobody left to tell.
    async fn close(&self, outcome: Result<(), Failure>) {
        let status = match outcome {
            Ok(()) => 0,
            Err(Failure::ClientLeft) => return,
            Err(Failure::Git) => FATAL,
            Err(Failure::Refused(error)) => {
                let message = format!("spinney: {}\n", error.logged());
                timeout(ERROR_SEND_TIMEOUT, self.writer.extended_data_bytes(STDERR, message))
                    .await
                    .ok();
                FATAL
            }
        };
        let shutdown = async {
            self.writer.exit_status(status).await?;
            self.writer.eof().await?;
            self.writer.close().await
        };
        timeout(self.idle_time, shutdown).await.ok();
    }
}

/// The command line, which is empty for a shell, and the client's `GIT_PROTOCOL`.
async fn read_request(reader: &mut ChannelReadHalf) -> Result<(String, Option<String>), Failure> {
    let mut protocol = None;
    loop {
        match reader.wait().await {
            Some(ChannelMsg::SetEnv { variable_name, variable_value, .. })
                if variable_name == "GIT_PROTOCOL" =>
            {
                protocol = Some(variable_value);
            }
            Some(ChannelMsg::Exec { command, .. }) => {
                return Ok((String::from_utf8_lossy(&command).into_owned(), protocol));
            }
            Some(ChannelMsg::RequestShell { .. }) => return Ok((String::new(), None)),
            Some(ChannelMsg::Close) | None => return Err(Failure::ClientLeft),
            Some(_) => {}
        }
    }
}

/// `None` when the client has sent all that it has.
async fn read_data(reader: &mut ChannelReadHalf) -> Result<Option<Bytes>, Failure> {
    loop {
        match reader.wait().await {
            Some(ChannelMsg::Data { data }) => return Ok(Some(data)),
            Some(ChannelMsg::Eof) => return Ok(None),
            Some(ChannelMsg::Close) | None => return Err(Failure::ClientLeft),
            Some(_) => {}
        }
    }
}
