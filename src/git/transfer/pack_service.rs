//! git's own `upload-pack`, `receive-pack` and `upload-archive`, for any transport to pipe a client to.

use std::{io, time::Duration};

use bytes::Bytes;
use futures_util::{StreamExt, stream::BoxStream};
use tokio::sync::mpsc;
use tokio_util::io::ReaderStream;

use super::{hooks, push_report};
use crate::{
    concurrency::{Claim, StallTimer},
    git::{
        Exit, Hook, PackInput, Repository,
        process::{child::Process, pipes::Output},
    },
    model::Result,
};

/// A signal makes `receive-pack` leave its quarantine behind, whereas the end of its input makes
/// it tidy up. So it gets this long to notice the latter.
const PUSH_TERM_DELAY: Duration = Duration::from_secs(2);

const CHUNK: usize = 64 * 1024;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Service {
    UploadPack,
    ReceivePack,
    UploadArchive,
}

impl Service {
    pub fn name(self) -> &'static str {
        match self {
            Self::UploadPack => "git-upload-pack",
            Self::ReceivePack => "git-receive-pack",
            Self::UploadArchive => "git-upload-archive",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        [Self::UploadPack, Self::ReceivePack, Self::UploadArchive]
            .into_iter()
            .find(|service| service.name() == name)
    }
}

/// Which part of the conversation one process carries.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    /// The refs or capabilities that open it.
    Advertise,
    /// One request and its answer.
    Stateless,
    /// All of it, over a connection that lasts.
    Whole,
}

pub struct PackRequest {
    pub service: Service,
    pub phase: Phase,
    /// The client's `Git-Protocol`. A malformed one is ignored.
    pub protocol: Option<String>,
}

pub type PackOutput = BoxStream<'static, io::Result<Bytes>>;

pub struct PackProcess {
    pub input: PackInput,
    pub output: PackOutput,
    pub control: PackControl,
}

/// Dropping it stops git in the background.
pub struct PackControl {
    process: Process,
    hooks: Option<mpsc::Receiver<Hook>>,
    sending: StallTimer,
}

impl Repository {
    pub async fn serve(&self, request: PackRequest) -> Result<PackProcess> {
        let shared = &self.storage.0;
        let is_push = request.service == Service::ReceivePack;
        let claim = if is_push { Claim::push(self.client) } else { self.client.into() };
        let slot = self.storage.slot(claim).await?;
        let (sending, reading, revoked) =
            (slot.input.clone(), slot.output.clone(), slot.revoked.clone());
        let mut git = self.git().holding(slot);
        if let Some(protocol) = request.protocol.filter(|protocol| is_well_formed(protocol)) {
            git = git.env("GIT_PROTOCOL", protocol);
        }
        let mut calls = None;
        if is_push && request.phase != Phase::Advertise {
            let settings = shared.settings.clone();
            tokio::task::spawn_blocking(move || settings.check()).await??;
            let (socket, receiver) = hooks::listen(self.clone())?;
            calls = Some(receiver);
            git = git
                .config("core.hooksPath", &shared.settings.hooks)
                .config("receive.maxInputSize", shared.max_push.to_string())
                .hook_socket(socket)
                .term_delay(PUSH_TERM_DELAY);
        }
        let command: &[&str] = match request.service {
            Service::UploadPack => &["upload-pack", "--strict"],
            Service::ReceivePack => &["receive-pack"],
            Service::UploadArchive => &["upload-archive"],
        };
        let options: &[&str] = match request.phase {
            Phase::Advertise => &["--stateless-rpc", "--advertise-refs"],
            Phase::Stateless => &["--stateless-rpc"],
            Phase::Whole => &[],
        };
        let (input, output, process) = git.args(command).args(options).arg(".").spawn()?;
        let takes_turns = (request.service, request.phase) == (Service::UploadPack, Phase::Whole);
        let output = Output::new(output, reading, takes_turns.then(|| sending.clone()));
        let input = PackInput { pipe: input, stall: sending.clone(), revoked };
        let output = match (request.service, request.phase) {
            (Service::ReceivePack, Phase::Stateless) => push_report::explained(output).boxed(),
            _ => ReaderStream::with_capacity(output, CHUNK).boxed(),
        };
        Ok(PackProcess { input, output, control: PackControl { process, hooks: calls, sending } })
    }
}

fn is_well_formed(protocol: &str) -> bool {
    protocol.len() <= 256
        && protocol.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"=:._-".contains(&byte))
}

impl PackControl {
    /// The next hook that git runs, or `None` once git has exited. Cancel-safe.
    pub async fn next_hook(&mut self) -> Result<Option<Hook>> {
        let call = async { self.hooks.as_mut()?.recv().await };
        tokio::select! {
            biased;
            Some(hook) = call => {
                // The whole push has come, though the client may not have said so.
                self.sending.stop(0);
                Ok(Some(hook))
            }
            exit = self.process.wait() => exit.map(|_| None),
        }
    }

    /// Ends git and waits for that. Close a push's input first, so that git can tidy up.
    pub async fn stop(&mut self) {
        self.hooks = None;
        if let Err(error) = self.process.stop().await {
            tracing::warn!(cause = error.detail(), "cannot stop git");
        }
    }

    /// Waits for git to exit, refusing any further hook.
    pub async fn wait(mut self) -> Result<Exit> {
        self.hooks = None;
        self.process.wait().await
    }
}
