//! The command lines that git sends. No shell ever sees one.

use crate::{
    git::Service,
    model::{Error, Result},
};

#[derive(Debug, PartialEq, Eq)]
pub struct Command<'a> {
    pub service: Service,
    pub owner: &'a str,
    pub name: &'a str,
}

impl<'a> Command<'a> {
    /// Reads `git-upload-pack '/owner/name.git'`. No valid name holds a character to escape.
    pub fn parse(line: &'a str) -> Result<Self> {
        let program = line.strip_prefix("git-").or_else(|| line.strip_prefix("git "));
        let (verb, path) = program.and_then(|rest| rest.split_once(' ')).unwrap_or_default();
        let service = Service::from_name(&format!("git-{verb}")).ok_or_else(|| {
            let problem = "your key works, but there is no shell: only git can fetch and push here";
            Error::invalid("command", problem)
        })?;
        let path = path.trim().trim_matches(['\'', '"']).trim_matches('/');
        let (owner, name) = path
            .split_once('/')
            .ok_or_else(|| Error::invalid("command", "name the repository as OWNER/NAME"))?;
        Ok(Self { service, owner, name })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_client_s_spelling_is_read() {
        let expected = Command { service: Service::UploadPack, owner: "a", name: "b" };
        for line in ["git-upload-pack '/a/b'", "git upload-pack 'a/b/'", "git-upload-pack a/b"] {
            assert_eq!(Command::parse(line).unwrap(), expected);
        }
    }

    proptest::proptest! {
        #![proptest_config(crate::properties::seeded())]

        #[test]
        fn a_quoted_path_gives_its_two_names(owner in "[a-z~][a-z.]{0,5}", name in "[a-z._-]{1,9}") {
            let line = format!("git-receive-pack '/{owner}/{name}'");
            let expected = Command { service: Service::ReceivePack, owner: &owner, name: &name };
            assert_eq!(Command::parse(&line).unwrap(), expected);
        }

        #[test]
        fn nothing_but_git_s_services_is_run(
            line in "(git-|git |sh)(upload-pack|receive-pack|upload-archive|) ?['\"/ ;$aé\n]{0,8}",
        ) {
            if let Ok(Command { service, owner, .. }) = Command::parse(&line) {
                assert!(line.replacen("git ", "git-", 1).starts_with(service.name()));
                assert!(!owner.contains('/'));
            }
        }
    }
}
