//! How git is invoked: the same clean environment for every process.

use std::{
    env,
    ffi::OsStr,
    io,
    mem::ManuallyDrop,
    os::fd::{FromRawFd, OwnedFd},
    path::Path,
    process::Stdio,
    time::Duration,
};

use rustix::{
    io::FdFlags,
    process::{Resource, Rlimit, getrlimit, setrlimit},
};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    process::{ChildStdin, ChildStdout, Command},
    sync::mpsc,
};

use super::{
    child::{Exit, Process, Supervision},
    fsck,
    settings::Settings,
};
use crate::{
    concurrency::Slot,
    model::{Error, Result},
};

pub struct Git {
    command: Command,
    supervision: Supervision,
}

impl Git {
    pub fn new(settings: &Settings) -> Self {
        let mut command = Command::new(&settings.program);
        command
            .env_clear()
            .envs(env::var_os("PATH").map(|path| ("PATH", path)))
            .env("LC_ALL", "C")
            .env("GIT_CONFIG_NOSYSTEM", "1")
            .env("GIT_CONFIG_GLOBAL", &settings.config)
            .env("GIT_ALLOW_PROTOCOL", "file")
            .env("GIT_NO_LAZY_FETCH", "1")
            // One unreadable ref would otherwise stop every clone. A purge turns it on again.
            .env("GIT_REF_PARANOIA", "0")
            .env("GIT_TERMINAL_PROMPT", "0")
            .current_dir("/")
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let keys = settings.allowed_flaws.iter();
        let keys = keys.flat_map(|flaw| fsck::SECTIONS.map(|section| format!("{section}.{flaw}")));
        for (index, key) in keys.enumerate() {
            command
                .env(format!("GIT_CONFIG_KEY_{index}"), key)
                .env(format!("GIT_CONFIG_VALUE_{index}"), "ignore")
                .env("GIT_CONFIG_COUNT", (index + 1).to_string());
        }
        let supervision = Supervision { max_time: settings.max_time, ..Supervision::default() };
        Self { command, supervision }
    }

    /// Names the repository outright, so that git never searches parent folders for one.
    pub fn inside(mut self, repository: &Path) -> Self {
        self.command.current_dir(repository);
        self.env("GIT_DIR", ".")
    }

    pub fn arg(self, arg: impl AsRef<OsStr>) -> Self {
        self.args([arg])
    }

    pub fn args(mut self, args: impl IntoIterator<Item: AsRef<OsStr>>) -> Self {
        self.command.args(args);
        self
    }

    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.command.env(name, value);
        self
    }

    /// Overrides a setting. It must come before the subcommand.
    pub fn config(self, name: &str, value: impl AsRef<OsStr>) -> Self {
        let mut setting = OsStr::new(name).to_owned();
        setting.extend([OsStr::new("="), value.as_ref()]);
        self.arg("-c").arg(setting)
    }

    /// Keeps `slot` until the process has ended, and ends the process if the slot is revoked.
    pub fn holding(mut self, slot: Slot) -> Self {
        self.supervision.slot = Some(slot);
        self
    }

    /// Makes git's allocations fail beyond `bytes`, where the system enforces `RLIMIT_DATA`. Mapped
    /// packs do not count. A limit set from outside would save the fork, but could come too late.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        let ours = getrlimit(Resource::Data);
        let limit = Rlimit { current: Some(bytes.min(ours.current.unwrap_or(bytes))), ..ours };
        // SAFETY: between fork and exec this makes one system call and allocates nothing. Its failure
        // is ignored, since not every system takes this limit.
        unsafe {
            self.command.pre_exec(move || {
                _ = setrlimit(Resource::Data, limit);
                Ok(())
            });
        }
        self
    }

    /// Gives the process this long to end by itself before it is signalled.
    pub fn term_delay(mut self, term_delay: Duration) -> Self {
        self.supervision.term_delay = term_delay;
        self
    }

    /// Reports each line of standard error, unless the receiver is behind.
    pub fn progress(mut self, lines: mpsc::Sender<String>) -> Self {
        self.supervision.progress = Some(lines);
        self
    }

    /// Hands git a socket as descriptor 3, which its hooks inherit.
    pub fn hook_socket(mut self, socket: OwnedFd) -> Self {
        // SAFETY: between fork and exec this makes two async-signal-safe calls and allocates
        // nothing. Descriptor 3 is open, as the runtime took the lowest numbers when it started,
        // and only the child's copy of it is replaced.
        unsafe {
            self.command.pre_exec(move || {
                let mut target = ManuallyDrop::new(OwnedFd::from_raw_fd(3));
                rustix::io::dup2(&socket, &mut target)?;
                Ok(rustix::io::fcntl_setfd(&*target, FdFlags::empty())?)
            });
        }
        self
    }

    pub fn spawn(mut self) -> Result<(ChildStdin, ChildStdout, Process)> {
        let mut child = self.command.spawn().map_err(|error| {
            Error::internal_with("cannot run git, which must be on the PATH", error)
        })?;
        match (child.stdin.take(), child.stdout.take(), child.stderr.take()) {
            (Some(input), Some(output), Some(errors)) => {
                Ok((input, output, Process::supervise(child, errors, self.supervision)))
            }
            _ => Err(Error::internal("git started without its pipes")),
        }
    }

    /// Runs to the end and returns standard output, whether or not git succeeded.
    pub async fn attempt(self, input: &[u8]) -> Result<(Exit, Vec<u8>)> {
        self.attempt_within(input, u64::MAX).await
    }

    /// Like [`Self::attempt`], but ends git once it has written over `max` bytes.
    pub async fn attempt_within(self, input: &[u8], max: u64) -> Result<(Exit, Vec<u8>)> {
        let (mut stdin, stdout, mut process) = self.spawn()?;
        let feed = async move {
            match stdin.write_all(input).await {
                // git gave up early, and its exit says why.
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
                other => other.map_err(Error::from),
            }
        };
        let collect = async move {
            let mut output = Vec::new();
            if stdout.take(max.saturating_add(1)).read_to_end(&mut output).await? as u64 > max {
                return Err(Error::too_much_output(max));
            }
            Ok(output)
        };
        let ((), output) = tokio::try_join!(feed, collect)?;
        Ok((process.wait().await?, output))
    }

    /// Runs a command that is expected to succeed.
    pub async fn run(self) -> Result<Vec<u8>> {
        let (exit, output) = self.attempt(&[]).await?;
        exit.check().map(|()| output)
    }
}
