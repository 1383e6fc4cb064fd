//! Running git, free of the user's settings.

use std::{
    env,
    ffi::OsStr,
    io::Write,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use crate::Result;

/// A bare repository.
pub struct Git(pub PathBuf);

impl Git {
    pub fn init(directory: PathBuf) -> Result<Self> {
        run(isolated("git").args(["init", "-q", "--bare", "-b", "trunk"]).arg(&directory))?;
        Ok(Self(directory))
    }

    pub fn clone_from(url: &str, directory: &Path) -> Result<Self> {
        run(isolated("git").args(["clone", "-q", "--bare", url]).arg(directory))?;
        Ok(Self(directory.to_owned()))
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = isolated("git");
        command.arg("-C").arg(&self.0).args(["-c", "core.quotePath=false"]).args(arguments);
        command
    }

    pub fn text(&self, arguments: &[&str]) -> Result<String> {
        run(&mut self.command(arguments))
    }

    /// Runs git with what `write` gives as its standard input.
    pub fn feed(&self, arguments: &[&str], write: impl FnOnce(&mut dyn Write) -> Result) -> Result {
        let mut child = self.command(arguments).stdin(Stdio::piped()).spawn()?;
        let written = write(&mut child.stdin.take().ok_or("git has no input")?);
        if child.wait()?.success() {
            written
        } else {
            Err(format!("git {arguments:?} failed").into())
        }
    }

    pub fn url(&self) -> String {
        format!("file://{}", self.0.display())
    }
}

/// A command that inherits only `PATH`.
pub fn isolated(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    command.env_clear().envs(env::var_os("PATH").map(|path| ("PATH", path)));
    command.env("GIT_CONFIG_NOSYSTEM", "1").env("GIT_TERMINAL_PROMPT", "0");
    command
}

/// The output of a command that must succeed, without its last line feed.
pub fn run(command: &mut Command) -> Result<String> {
    let output = command.output()?;
    if !output.status.success() {
        let (program, cause) = (command.get_program(), String::from_utf8_lossy(&output.stderr));
        return Err(format!("{}: {}: {cause}", program.display(), output.status).into());
    }
    Ok(String::from_utf8_lossy(&output.stdout).trim_end().to_owned())
}
