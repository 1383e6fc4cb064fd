//! The command lines that git and git-lfs send. No shell ever sees one.

use crate::{
    git::Service,
    model::{Error, LfsOperation, Result},
};

#[derive(Debug, PartialEq, Eq)]
pub enum Program {
    Git(Service),
    LfsAuthenticate(LfsOperation),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Command<'a> {
    pub program: Program,
    pub owner: &'a str,
    pub name: &'a str,
}

impl<'a> Command<'a> {
    /// Reads `git-upload-pack '/owner/name.git'`. No valid name holds a character to escape.
    pub fn parse(line: &'a str) -> Result<Self> {
        let program = line.strip_prefix("git-").or_else(|| line.strip_prefix("git "));
        let (verb, path) = program.and_then(|rest| rest.split_once(' ')).unwrap_or_default();
        let (program, path) = match verb {
            "lfs-authenticate" => lfs_arguments(path)?,
            // git-lfs tries this first, and goes on to `git-lfs-authenticate` when it fails.
            "lfs-transfer" => {
                let problem = "LFS objects travel over HTTP here; use git-lfs-authenticate";
                return Err(Error::invalid("command", problem));
            }
            _ => (Program::Git(service(verb)?), path),
        };
        let path = path.trim().trim_matches(['\'', '"']).trim_matches('/');
        let (owner, name) = path
            .split_once('/')
            .ok_or_else(|| Error::invalid("command", "name the repository as OWNER/NAME"))?;
        Ok(Self { program, owner, name })
    }
}

fn service(verb: &str) -> Result<Service> {
    Service::from_name(&format!("git-{verb}")).ok_or_else(|| {
        let problem = "your key works, but there is no shell: only git can fetch and push here";
        Error::invalid("command", problem)
    })
}

/// Reads `PATH OPERATION`. Old clients add an oid.
fn lfs_arguments(arguments: &str) -> Result<(Program, &str)> {
    let mut words = arguments.split_whitespace();
    let (path, operation) = match (words.next(), words.next()) {
        (Some(path), Some("download")) => (path, LfsOperation::Download),
        (Some(path), Some("upload")) => (path, LfsOperation::Upload),
        _ => {
            let problem = "usage: git-lfs-authenticate OWNER/NAME download|upload";
            return Err(Error::invalid("command", problem));
        }
    };
    Ok((Program::LfsAuthenticate(operation), path))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_client_s_spelling_is_read() {
        let expected =
            Command { program: Program::Git(Service::UploadPack), owner: "a", name: "b" };
        for line in ["git-upload-pack '/a/b'", "git upload-pack 'a/b/'", "git-upload-pack a/b"] {
            assert_eq!(Command::parse(line).unwrap(), expected);
        }
    }

    proptest::proptest! {
        #![proptest_config(crate::properties::seeded())]

        #[test]
        fn a_quoted_path_gives_its_two_names(owner in "[a-z~][a-z.]{0,5}", name in "[a-z._-]{1,9}") {
            let line = format!("git-receive-pack '/{owner}/{name}'");
            let program = Program::Git(Service::ReceivePack);
            let expected = Command { program, owner: &owner, name: &name };
            assert_eq!(Command::parse(&line).unwrap(), expected);
        }

        #[test]
        fn nothing_but_git_s_services_is_run(
            line in "(git-|git |sh)(upload-pack|receive-pack|upload-archive|) ?['\"/ ;$aé\n]{0,8}",
        ) {
            if let Ok(Command { program, owner, .. }) = Command::parse(&line) {
                let Program::Git(service) = program else { panic!("{line} is not git-lfs's") };
                assert!(line.replacen("git ", "git-", 1).starts_with(service.name()));
                assert!(!owner.contains('/'));
            }
        }
    }
}
