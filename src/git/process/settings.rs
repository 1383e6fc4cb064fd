//! The configuration and the hooks that every git process runs with.

use std::{
    env, fs,
    path::{Path, PathBuf},
    time::Duration,
};

use rustix::fs::Access;

use super::{fsck, hook_stage::HookStage};
use crate::{
    git::disk,
    model::{Error, Result},
};

const HOOK: &str = include_str!("hook.sh");

const CONFIG: &str = "\
# Written by spinney, which undoes any change when it starts.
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

/// Given a bare name and a clean environment, std forks, and the server then takes a page fault on
/// all the memory that it writes to. Given a path, it uses `posix_spawn`.
fn find_git() -> PathBuf {
    let folders = env::var_os("PATH").unwrap_or_default();
    env::split_paths(&folders)
        .map(|folder| folder.join("git"))
        .filter(|path| path.is_absolute() && path.is_file())
        .find(|path| rustix::fs::access(path, Access::EXEC_OK).is_ok())
        .unwrap_or_else(|| "git".into())
}

/// The folder that holds both. The configuration is a file because git hides `-c` settings from
/// the far end of a local fetch.
#[derive(Clone)]
pub struct Settings {
    pub program: PathBuf,
    pub hooks: PathBuf,
    pub config: PathBuf,
    pub max_time: Duration,
    /// From `fsck-allow`. They stay out of the file, which every command shares with a running
    /// server, whatever its own settings.
    pub allowed_flaws: Vec<String>,
}

impl Settings {
    pub fn install(folder: &Path, max_time: Duration) -> Result<Self> {
        let (hooks, config) = (folder.to_owned(), folder.join("gitconfig"));
        let settings =
            Self { program: find_git(), hooks, config, max_time, allowed_flaws: Vec::new() };
        let flaws = fsck::HARMLESS.map(|flaw| format!("{flaw} = ignore\n")).concat();
        let config =
            format!("{CONFIG}[receive \"fsck\"]\n{flaws}[fetch \"fsck\"]\n{flaws}[fsck]\n{flaws}");
        // What is there already is left alone, so that a server starts on a full disk.
        let install = |path: &Path, text: &str, access| {
            let is_usable = rustix::fs::access(path, access).is_ok();
            match fs::read(path) {
                Ok(old) if is_usable && old == text.as_bytes() => Ok(()),
                _ => disk::replace(path, text.as_bytes(), 0o700),
            }
        };
        install(&settings.config, &config, Access::READ_OK)?;
        for stage in HookStage::ALL {
            install(&folder.join(stage.name()), HOOK, Access::EXEC_OK)?;
        }
        settings.check()?;
        Ok(settings)
    }

    /// git silently skips a file that it cannot use, which would let pushes past every rule.
    pub fn check(&self) -> Result<()> {
        let hooks = HookStage::ALL.map(|stage| (self.hooks.join(stage.name()), Access::EXEC_OK));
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
