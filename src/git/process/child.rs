//! A running git process, which ends with its owner and is always reaped.

use std::time::Duration;

use futures_util::{
    FutureExt,
    future::{BoxFuture, Shared},
};
use rustix::process::{Pid, Signal, kill_process_group};
use tokio::{
    io::AsyncReadExt,
    process::{Child, ChildStderr},
    sync::mpsc,
    time::timeout,
};
use tokio_util::sync::CancellationToken;

use crate::{
    concurrency::Slot,
    model::{Error, Limit, Result},
};

/// How long git has to remove its lock files after SIGTERM.
const GRACE: Duration = Duration::from_secs(5);
const STDERR_KEPT: usize = 8 * 1024;

/// How a process ended.
#[derive(Debug, Clone)]
pub struct Exit {
    pub success: bool,
    /// The last few kilobytes.
    pub stderr: String,
}

impl Exit {
    /// Treats a failure as the server's fault.
    pub(in crate::git) fn check(&self) -> Result<()> {
        if self.success {
            Ok(())
        } else if self.disk_is_full() {
            Err(Error::unavailable("the server's disk is full", self.stderr.trim()))
        } else {
            Err(Error::internal(format!("git failed: {}", self.stderr.trim())))
        }
    }

    pub(in crate::git) fn disk_is_full(&self) -> bool {
        self.mentions(&["No space left on device", "Out of diskspace", "quota exceeded"])
    }

    pub(in crate::git) fn is_out_of_memory(&self) -> bool {
        !self.success
            && self.mentions(&["Out of memory", "out of memory", "Cannot allocate memory"])
    }

    pub(in crate::git) fn mentions(&self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| self.stderr.contains(phrase))
    }
}

#[derive(Default)]
pub(super) struct Supervision {
    pub slot: Option<Slot>,
    pub max_time: Duration,
    pub term_delay: Duration,
    pub progress: Option<mpsc::Sender<String>>,
}

/// Dropping it stops the process in the background.
pub struct Process {
    stop: CancellationToken,
    exit: Shared<BoxFuture<'static, Result<Exit>>>,
}

impl Process {
    pub(super) fn supervise(child: Child, errors: ChildStderr, supervision: Supervision) -> Self {
        let Supervision { slot, max_time, term_delay, progress } = supervision;
        let stop = slot.as_ref().map(|slot| slot.revoked.child_token()).unwrap_or_default();
        let ended = Group(child).end(stop.clone(), max_time, term_delay);
        let task = tokio::spawn(async move {
            let (success, stderr) = tokio::join!(ended, drain(errors, progress));
            if slot.is_some_and(|slot| slot.revoked.is_cancelled()) {
                tracing::warn!(
                    "a stalled transfer was ended, since others waited (limit: max-git-processes)"
                );
            }
            Ok(Exit { success: success?, stderr })
        });
        Self { stop, exit: async { task.await? }.boxed().shared() }
    }

    /// Cancel-safe, and may be called again.
    pub async fn wait(&mut self) -> Result<Exit> {
        self.exit.clone().await
    }

    pub async fn stop(&mut self) -> Result<Exit> {
        self.stop.cancel();
        self.wait().await
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.stop.cancel();
    }
}

/// git and the processes that it started.
struct Group(Child);

impl Group {
    async fn end(
        mut self,
        stop: CancellationToken,
        max_time: Duration,
        term_delay: Duration,
    ) -> Result<bool> {
        let run = timeout(max_time, stop.run_until_cancelled(self.0.wait())).await;
        if !matches!(run, Ok(Some(_))) {
            for (delay, signal) in [(term_delay, Signal::TERM), (GRACE, Signal::KILL)] {
                if timeout(delay, self.0.wait()).await.is_err() {
                    self.signal(signal);
                }
            }
        }
        let success = self.0.wait().await?.success();
        if run.is_err() && !success {
            let error = Error::limit(Limit::GitTime, format_args!("git ran for over {max_time:?}"));
            tracing::warn!("{error}");
            return Err(error);
        }
        Ok(success)
    }

    /// A reaped child has no id, so this never reaches a process that reuses the number.
    fn signal(&self, signal: Signal) {
        if let Some(leader) = self.0.id().and_then(|id| Pid::from_raw(id.try_into().ok()?))
            && let Err(error) = kill_process_group(leader, signal)
        {
            tracing::debug!(%error, "cannot signal git");
        }
    }
}

impl Drop for Group {
    /// git is still running here only when the runtime shuts down.
    fn drop(&mut self) {
        self.signal(Signal::TERM);
    }
}

/// Reads standard error to its end, so that git never blocks on it.
async fn drain(mut errors: ChildStderr, progress: Option<mpsc::Sender<String>>) -> String {
    let (mut kept, mut line) = (Vec::new(), Vec::new());
    let mut buffer = [0; 1024];
    while let Ok(length @ 1..) = errors.read(&mut buffer).await {
        kept.extend_from_slice(&buffer[..length]);
        kept.drain(..kept.len().saturating_sub(STDERR_KEPT));
        let Some(progress) = &progress else { continue };
        for &byte in &buffer[..length] {
            if matches!(byte, b'\r' | b'\n') {
                progress.try_send(String::from_utf8_lossy(&line).trim().to_owned()).ok();
                line.clear();
            } else if line.len() < STDERR_KEPT {
                line.push(byte);
            }
        }
    }
    String::from_utf8_lossy(&kept).into_owned()
}
