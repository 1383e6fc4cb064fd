//! Running programs.

use std::{
    env,
    ffi::OsStr,
    io::{Seek, Write},
    process::Command,
};

/// A command that inherits nothing but `PATH`, so the developer's own settings change no test.
pub fn isolated(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    command.env_clear().env("PATH", env::var_os("PATH").unwrap_or_default());
    command.envs([("LC_ALL", "C"), ("GIT_CONFIG_NOSYSTEM", "1"), ("GIT_TERMINAL_PROMPT", "0")]);
    command
}

/// Runs a command to its end and checks how it ended.
pub trait Run {
    /// Sets what it reads from standard input.
    fn input(&mut self, bytes: impl AsRef<[u8]>) -> &mut Self;
    /// Its standard output, exactly. It must succeed.
    fn bytes(&mut self) -> Vec<u8>;
    /// Its standard error. It must fail, and not by crashing.
    fn fails(&mut self) -> String;
    /// Whether it succeeded.
    fn succeeds(&mut self) -> bool;

    /// Its standard output as text, without the final newline. It must succeed.
    #[track_caller]
    fn ok(&mut self) -> String {
        String::from_utf8_lossy(&self.bytes()).trim_end_matches('\n').to_owned()
    }
}

impl Run for Command {
    fn input(&mut self, bytes: impl AsRef<[u8]>) -> &mut Self {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(bytes.as_ref()).unwrap();
        file.rewind().unwrap();
        self.stdin(file)
    }

    #[track_caller]
    fn bytes(&mut self) -> Vec<u8> {
        let output = self.output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{:?} failed:\n{stderr}", self.get_args());
        output.stdout
    }

    #[track_caller]
    fn fails(&mut self) -> String {
        let output = self.output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        assert!(!output.status.success(), "{:?} should have failed:\n{stderr}", self.get_args());
        assert!(!stderr.contains("panicked"), "{:?} crashed:\n{stderr}", self.get_args());
        stderr
    }

    fn succeeds(&mut self) -> bool {
        self.output().unwrap().status.success()
    }
}
