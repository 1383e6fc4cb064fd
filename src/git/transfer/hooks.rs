//! The server's end of `hook.sh`. Each push has its own socket pair, so there is no address to
//! find and no secret to keep, and the hook refuses as soon as the server's end closes.

use std::{
    ffi::OsString,
    io::{self, ErrorKind},
    os::{fd::OwnedFd, unix::ffi::OsStringExt},
};

use tokio::{
    io::{AsyncBufReadExt, AsyncWriteExt, BufReader},
    net::UnixStream,
    sync::{mpsc, oneshot},
};

use crate::{
    git::{ByteSlice, HookStage, Objects, RefUpdate, Repository},
    model::Result,
};

/// A push that waits for an answer. Dropping it refuses.
pub struct Hook {
    pub stage: HookStage,
    pub updates: Vec<RefUpdate>,
    /// From `git push --push-option`.
    pub options: Vec<String>,
    /// Includes the pushed objects, also while they are in quarantine.
    pub objects: Objects,
    answer: oneshot::Sender<String>,
}

impl Hook {
    /// Lets the push go on. The pusher sees the message as `remote:` lines.
    pub async fn accept(self, message: &str) {
        self.answer(message, "accept");
    }

    pub async fn refuse(self, message: &str) {
        self.answer(message, "refuse");
    }

    fn answer(self, message: &str, verdict: &str) {
        // If git has gone there is nobody to tell, and its exit reports that.
        self.answer.send(encode_answer(message, verdict)).ok();
    }
}

/// The colon keeps a line of the message from passing for the verdict.
fn encode_answer(message: &str, verdict: &str) -> String {
    let lines: String = message.lines().flat_map(|line| [":", line, "\n"]).collect();
    format!("{lines}{verdict}\n")
}

/// Returns git's end of a new socket, and the hooks that call on it.
pub(super) fn listen(repository: Repository) -> Result<(OwnedFd, mpsc::Receiver<Hook>)> {
    let (ours, theirs) = std::os::unix::net::UnixStream::pair()?;
    ours.set_nonblocking(true)?;
    let caller = Caller { socket: BufReader::new(UnixStream::from_std(ours)?), repository };
    let (sender, hooks) = mpsc::channel(1);
    tokio::spawn(async move {
        if let Err(error) = caller.relay(sender).await
            && error.kind() != ErrorKind::UnexpectedEof
        {
            tracing::debug!(%error, "a git hook was cut short");
        }
    });
    Ok((theirs.into(), hooks))
}

struct Caller {
    socket: BufReader<UnixStream>,
    repository: Repository,
}

impl Caller {
    async fn relay(mut self, hooks: mpsc::Sender<Hook>) -> io::Result<()> {
        loop {
            let (sender, answer) = oneshot::channel();
            if hooks.send(self.read_hook(sender).await?).await.is_err() {
                return Ok(());
            }
            let answer = answer.await.unwrap_or_else(|_| encode_answer("", "refuse"));
            self.socket.write_all(answer.as_bytes()).await?;
        }
    }

    async fn read_hook(&mut self, answer: oneshot::Sender<String>) -> io::Result<Hook> {
        let name = self.field().await?;
        let stage = HookStage::ALL
            .into_iter()
            .find(|stage| stage.name().as_bytes() == name)
            .ok_or(ErrorKind::InvalidData)?;
        let quarantine = self.field().await?;
        let count: usize = self.field().await?.to_str_lossy().parse().map_err(io::Error::other)?;
        let mut options = Vec::new();
        for _ in 0..count {
            options.push(self.field().await?.to_str_lossy().into_owned());
        }
        let updates: Option<_> =
            ByteSlice::lines(self.field().await?.as_slice()).map(RefUpdate::parse).collect();
        let mut objects = self.repository.objects();
        if !quarantine.is_empty() {
            objects = objects.with_quarantine(OsString::from_vec(quarantine).into());
        }
        Ok(Hook {
            stage,
            updates: updates.ok_or(ErrorKind::InvalidData)?,
            options,
            objects,
            answer,
        })
    }

    async fn field(&mut self) -> io::Result<Vec<u8>> {
        let mut field = Vec::new();
        self.socket.read_until(0, &mut field).await?;
        field.pop_if(|last| *last == 0).ok_or(ErrorKind::UnexpectedEof)?;
        Ok(field)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_cannot_forge_the_verdict() {
        assert_eq!(encode_answer("no\naccept", "refuse"), ":no\n:accept\nrefuse\n");
        assert_eq!(encode_answer("", "accept"), "accept\n");
    }
}
