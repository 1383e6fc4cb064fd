//! The configuration and the hooks that every git process runs with.

use std::path::{Path, PathBuf};

use rustix::fs::Access;

use super::{HookStage, disk};
use crate::model::{Error, Result};

const HOOK: &str = include_str!("hook.sh");

const CONFIG: &str = "\
# Written by spinney at each start.
[core]
bigFileThreshold = 16m
fsync = objects,pack-metadata,reference
hooksPath = /dev/null
packedGitLimit = 256m
packedGitWindowSize = 32m
useReplaceRefs = false
[pack]
deltaCacheSize = 64m
windowMemory = 64m
[gc]
auto = 0
[maintenance]
auto = false
[safe]
directory = *
[transfer]
fsckObjects = true
[uploadpack]
allowFilter = true
allowReachableSHA1InWant = true
[receive]
advertiseAtomic = true
advertisePushOptions = true
autogc = false
denyDeleteCurrent = ignore
hideRefs = refs/replace
";

/// Flaws that real histories hold and that endanger nobody who clones them.
const TOLERATED_FLAWS: [&str; 14] = [
    "badDate",
    "badDateOverflow",
    "badEmail",
    "badFilemode",
    "badName",
    "badTagName",
    "badTimezone",
    "missingEmail",
    "missingNameBeforeEmail",
    "missingSpaceBeforeDate",
    "missingSpaceBeforeEmail",
    "missingTaggerEntry",
    "zeroPaddedDate",
    "zeroPaddedFilemode",
];

const STAGES: [HookStage; 2] = [HookStage::PreReceive, HookStage::PostReceive];

/// The folder that holds both. The configuration is a file because git hides `-c` settings from
/// the far end of a local fetch.
#[derive(Clone)]
pub(super) struct Settings {
    pub hooks: PathBuf,
    pub config: PathBuf,
}

impl Settings {
    pub fn install(folder: &Path) -> Result<Self> {
        let settings = Self { hooks: folder.to_owned(), config: folder.join("gitconfig") };
        let flaws = TOLERATED_FLAWS.map(|flaw| format!("{flaw} = ignore\n")).concat();
        let config = format!("{CONFIG}[receive \"fsck\"]\n{flaws}[fetch \"fsck\"]\n{flaws}");
        disk::replace(&settings.config, config.as_bytes(), 0o644)?;
        for stage in STAGES {
            disk::replace(&folder.join(stage.name()), HOOK.as_bytes(), 0o755)?;
        }
        settings.check()?;
        Ok(settings)
    }

    /// git silently skips a file that it cannot use, which would let pushes past every rule.
    pub fn check(&self) -> Result<()> {
        let hooks = STAGES.map(|stage| (self.hooks.join(stage.name()), Access::EXEC_OK));
        for (path, access) in hooks.into_iter().chain([(self.config.clone(), Access::READ_OK)]) {
            rustix::fs::access(&path, access).map_err(|error| {
                Error::internal(format!(
                    "git cannot use {}: {error}; the data directory must be on a volume that \
                     lets programs run (not mounted noexec)",
                    path.display()
                ))
            })?;
        }
        Ok(())
    }
}
