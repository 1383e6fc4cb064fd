//! Checks the installed git at start-up: its version, and that it knows what `fsck-allow` names.

use super::{command::Git, fsck::FATAL, settings::Settings};
use crate::{
    git::ByteSlice,
    model::{Error, Result},
};

/// The first version with `core.fsync`.
const OLDEST_GIT: (u32, u32) = (2, 36);

/// The flaws that `fsck-allow` names, in git's spelling. An unknown one would make git fail later.
pub async fn parse_fsck_allow(settings: &Settings, names: &[String]) -> Result<Vec<String>> {
    let names = Vec::from_iter(names.iter().map(|it| it.trim()).filter(|it| !it.is_empty()));
    if names.is_empty() {
        return Ok(Vec::new());
    }
    let keys = Git::new(settings).args(["help", "--config"]).run().await?;
    let keys = keys.to_str_lossy();
    let known = keys.lines().filter_map(|key| key.strip_prefix("fsck."));
    let known = Vec::from_iter(known.filter(|flaw| *flaw != "skipList"));
    let parse = |name: &str| {
        let problem = match known.iter().find(|flaw| flaw.eq_ignore_ascii_case(name)) {
            Some(flaw) if FATAL.contains(flaw) => "git never admits",
            Some(flaw) => return Ok((*flaw).to_owned()),
            None => "is no flaw that this git knows; `git help fsck` lists them",
        };
        Err(Error::invalid("fsck-allow", format!("fsck-allow names {name:?}, which {problem}")))
    };
    names.into_iter().map(parse).collect()
}

/// `output` is that of `git version`. Returns its first two numbers.
pub fn check_version(output: &str) -> Result<(u32, u32)> {
    let mut numbers = output.trim().trim_start_matches("git version ").split('.').map(str::parse);
    match (numbers.next(), numbers.next()) {
        (Some(Ok(major)), Some(Ok(minor))) if (major, minor) >= OLDEST_GIT => Ok((major, minor)),
        _ => Err(Error::internal(format!(
            "spinney needs git {}.{} or later, but found {:?}",
            OLDEST_GIT.0,
            OLDEST_GIT.1,
            output.trim()
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_recent_git_will_do() {
        for version in ["2.36.0\n", "2.39.5 (Apple Git-154)", "2.100.1", "3.0.0"] {
            assert!(check_version(&format!("git version {version}")).is_ok(), "{version}");
        }
        for version in ["2.35.8", "2.4.0", "1.99.0", ""] {
            assert!(check_version(&format!("git version {version}")).is_err(), "{version}");
        }
    }
}
