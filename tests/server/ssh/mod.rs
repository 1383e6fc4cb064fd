//! git over SSH, with OpenSSH's `ssh` and `ssh-keygen`.

mod accounts;
mod deploy_keys;
mod serving;
mod user_keys;
mod users;

use std::{fs, path::PathBuf, process::Command};

use crate::support::*;

/// A server with SSH on a free port.
pub fn start(settings: &[(&str, &str)]) -> Server {
    Server::start_with(&[&[("ssh-listen", "127.0.0.1:0")], settings].concat())
}

/// The `host:port` and the host key's fingerprint that the latest run announced.
fn announced(server: &Server) -> (String, String) {
    let log = server.log();
    let line = log.rsplit_once("listening on ssh://").unwrap().1.lines().next().unwrap();
    let (address, host_key) = line.split_once(" with host key ").unwrap();
    (address.to_owned(), host_key.to_owned())
}

pub fn remote(server: &Server, path: &str) -> String {
    format!("ssh://git@{}/{path}", announced(server).0)
}

/// A key pair in a file.
pub struct Key(PathBuf);

impl Key {
    pub fn new(server: &Server, name: &str) -> Self {
        Self::of_type(server, name, "-t ed25519")
    }

    fn of_type(server: &Server, name: &str, flags: &str) -> Self {
        let path = server.file(name);
        let mut keygen = isolated("ssh-keygen");
        keygen.args(flags.split(' ')).args(["-N", "", "-C", name, "-f"]).arg(&path).ok();
        Self(path)
    }

    /// A new key that acts for `user`.
    pub fn of(server: &Server, user: &Caller) -> Self {
        let key = Self::new(server, &user.name);
        add(user, &key.public()).value();
        key
    }

    pub fn public(&self) -> String {
        fs::read_to_string(self.0.with_extension("pub")).unwrap()
    }

    fn fingerprint(&self) -> String {
        let line = isolated("ssh-keygen").arg("-lf").arg(&self.0).ok();
        line.split(' ').nth(1).unwrap().to_owned()
    }

    /// Keeps `ssh` from the developer's own settings, keys and hosts.
    fn flags(&self) -> String {
        format!(
            "-F /dev/null -i {} -o IdentitiesOnly=yes -o BatchMode=yes -o LogLevel=ERROR \
             -o StrictHostKeyChecking=accept-new -o UserKnownHostsFile={}",
            self.0.display(),
            self.0.with_file_name("known_hosts").display()
        )
    }

    pub fn git(&self, git: &Git, words: &str) -> Command {
        let mut command = git.command(words);
        command.env("GIT_SSH_COMMAND", format!("ssh {}", self.flags()));
        command
    }

    pub fn ssh(&self, server: &Server, line: &str) -> Command {
        let mut command = isolated("ssh");
        command.args(self.flags().split(' ')).arg(remote(server, "")).arg(line);
        command
    }
}

fn add(user: &Caller, key: &str) -> Reply {
    let fields = "id key keyType comment fingerprintSHA256 lastUsed";
    user.mutate(&format!("createUserKey(key: {}) {{ {fields} }}", json!(key)))
}
