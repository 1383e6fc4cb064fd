//! Standing between the server and its git.

use std::{env, fs, iter, os::unix::fs::PermissionsExt};

use super::{Run, Server, isolated};

impl Server {
    /// Puts a `git` first on the server's `PATH` that runs this shell command, and then the real one.
    pub fn wrap_git(&mut self, command: &str) -> &mut Self {
        let (real, folder) = (isolated("sh").args(["-c", "command -v git"]).ok(), self.file("bin"));
        fs::create_dir(&folder).unwrap();
        fs::write(folder.join("git"), format!("#!/bin/sh\n{command}\nexec '{real}' \"$@\"\n"))
            .unwrap();
        fs::set_permissions(folder.join("git"), fs::Permissions::from_mode(0o755)).unwrap();
        let path = env::var_os("PATH").unwrap();
        self.env(
            "PATH",
            env::join_paths(iter::once(folder).chain(env::split_paths(&path))).unwrap(),
        )
    }
}
