//! Forks share their source's object files through hard links, and depend on it for nothing.

use std::{
    fs,
    io::{self, ErrorKind},
    path::PathBuf,
};

use crate::{
    git::{
        ByteSlice, Repository, Staged, Storage,
        disk::{self, blocking, if_present},
    },
    model::{Error, Result, WithPath},
};

const ATTEMPTS: usize = 10;
const GRAPH_CHAIN: &str = "info/commit-graphs/commit-graph-chain";

impl Storage {
    /// The branches, tags and HEAD of `source`. Where links fail, files are copied if `copy`
    /// allows it; otherwise the answer is `None`.
    pub async fn stage_fork(&self, source: &Repository, copy: bool) -> Result<Option<Staged>> {
        self.stage_linked(source, &["--heads", "--tags"], copy).await
    }

    /// All of `source` at one moment, whatever is pushed or repacked meanwhile.
    pub async fn stage_copy(&self, source: &Repository) -> Result<Staged> {
        let copy = self.stage_linked(source, &[], true).await?;
        copy.ok_or_else(|| Error::internal("files can be neither linked nor copied"))
    }

    /// `kinds` are the options that choose refs for `git show-ref`.
    async fn stage_linked(
        &self,
        source: &Repository,
        kinds: &[&str],
        copy: bool,
    ) -> Result<Option<Staged>> {
        let _no_purge = source.block_purges().await?;
        for _ in 0..ATTEMPTS {
            // Refs come first: whatever they name is on disk by then.
            let staged = self
                .stage(tokio::fs::read(source.path.join("HEAD")).await.with_path(&source.path)?)
                .await?;
            let target = staged.repository().path;
            tokio::fs::write(target.join("packed-refs"), packed_refs(source, kinds).await?)
                .await
                .with_path(&target)?;
            let linker =
                Linker { from: source.path.join("objects"), to: target.join("objects"), copy };
            match blocking(move || Ok(linker.link_objects())).await? {
                Ok(()) => return Ok(Some(staged)),
                Err(Stop::CannotLink) => return Ok(None),
                Err(Stop::SourceChanged) => {}
                Err(Stop::Failed(error)) => return Err(error.into()),
            }
        }
        // No repack gets in the way this often.
        Err(Error::internal("a pack or a part of the commit-graph is missing"))
    }
}

async fn packed_refs(source: &Repository, kinds: &[&str]) -> Result<Vec<u8>> {
    let git = source.git().args(["show-ref", "--dereference"]).args(kinds);
    let (exit, listing) = git.attempt(&[]).await?;
    // Having no refs is a failure too, but a silent one.
    if !exit.stderr.is_empty() || !listing.is_empty() {
        exit.check()?;
    }
    let mut packed = b"# pack-refs with: peeled fully-peeled sorted \n".to_vec();
    for line in listing.lines() {
        match line.split_once_str(" ") {
            Some((id, name)) if name.ends_with(b"^{}") => packed.extend([b"^", id].concat()),
            _ => packed.extend(line),
        }
        packed.push(b'\n');
    }
    Ok(packed)
}

enum Stop {
    CannotLink,
    SourceChanged,
    Failed(io::Error),
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        if error.kind() == ErrorKind::NotFound { Self::SourceChanged } else { Self::Failed(error) }
    }
}

struct Linker {
    from: PathBuf,
    to: PathBuf,
    copy: bool,
}

impl Linker {
    /// The order matters. A graph must name no commit that is missing, and a repack writes its
    /// pack before it deletes loose objects.
    fn link_objects(&self) -> Result<(), Stop> {
        self.link_commit_graph()?;
        for folder in disk::loose_folders(&self.from)? {
            fs::create_dir(self.to.join(&folder)).with_path(&self.to)?;
            for name in disk::names(&self.from.join(&folder))? {
                if name.bytes().all(|byte| byte.is_ascii_hexdigit()) {
                    self.link_if_present(&format!("{folder}/{name}"))?;
                }
            }
        }
        let packs = self.packs()?;
        for pack in &packs {
            for extension in ["pack", "idx"] {
                self.link(&format!("pack/{pack}.{extension}"))?;
            }
            for extension in ["rev", "bitmap", "mtimes"] {
                self.link_if_present(&format!("pack/{pack}.{extension}"))?;
            }
        }
        // A listing made during a repack can miss both the old pack and the new.
        if packs == self.packs()? { Ok(()) } else { Err(Stop::SourceChanged) }
    }

    fn link_commit_graph(&self) -> Result<(), Stop> {
        self.link_if_present("info/commit-graph")?;
        let Some(chain) =
            if_present(fs::read_to_string(self.from.join(GRAPH_CHAIN))).with_path(&self.from)?
        else {
            return Ok(());
        };
        fs::create_dir(self.to.join("info/commit-graphs")).with_path(&self.to)?;
        for hash in chain.lines() {
            self.link(&format!("info/commit-graphs/graph-{hash}.graph"))?;
        }
        Ok(fs::write(self.to.join(GRAPH_CHAIN), chain).with_path(&self.to)?)
    }

    /// The packs that are complete: git writes the index last.
    fn packs(&self) -> io::Result<Vec<String>> {
        let names = disk::names(&self.from.join("pack"))?;
        let stems = names.iter().filter_map(|name| name.strip_suffix(".idx"));
        Ok(stems.filter(|stem| stem.starts_with("pack-")).map(str::to_owned).collect())
    }

    fn link(&self, file: &str) -> Result<(), Stop> {
        let (from, to) = (self.from.join(file), self.to.join(file));
        match fs::hard_link(&from, &to) {
            Ok(()) => Ok(()),
            Err(error) if error.kind() == ErrorKind::NotFound => Err(Stop::SourceChanged),
            Err(_) if self.copy => Ok(fs::copy(&from, to).map(drop).with_path(&from)?),
            Err(_) => Err(Stop::CannotLink),
        }
    }

    fn link_if_present(&self, file: &str) -> Result<(), Stop> {
        match self.link(file) {
            Err(Stop::SourceChanged) => Ok(()),
            other => other,
        }
    }
}
