//! The last commit of every entry of a folder, in one walk.
//!
//! `git log -1 -- path` goes from each commit to its first parent with the same path, and stops
//! where there is none. So each entry follows one line, whatever the clocks say; entries on the
//! same line travel together; and the answer for any commit on the way is the answer for the tip.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

use super::graph::History;
use crate::{
    concurrency::Cancel,
    git::read::{
        BString, ByteSlice, Entry, Generation, ObjectId, Objects, Reader,
        cache::SizedCache,
        commit_graph::PathKey,
        objects::{Version, versions},
    },
    model::Result,
};

/// By the entry's name. A folder without files has none.
type LastCommits = HashMap<Vec<u8>, ObjectId>;

/// By the tip and the folder's path.
static LAST_COMMITS: SizedCache<(Generation, ObjectId, BString), LastCommits> =
    SizedCache::unsharded(16 << 20);

impl Objects {
    /// As `git log -1 -- path`. `None` for an entry that was not reached through a commit.
    pub async fn last_commit(&self, cancel: &Cancel, entry: &Entry) -> Result<Option<ObjectId>> {
        let Some(tip) = entry.origin.commit else { return Ok(None) };
        let (folder, name) =
            entry.path.rsplit_once_str("/").unwrap_or((b"", entry.path.as_bytes()));
        let key = (self.generation, tip, BString::from(folder));
        let compute = async {
            let folder = key.2.clone();
            self.read_heavy(cancel, move |git| git.last_commits(tip, folder)).await
        };
        // Those who wait for another's walk hold no lane.
        let (found, _) = match self.shared() {
            Some(all) => {
                all.caches.get(&LAST_COMMITS).get_or_insert_async(&key, Box::pin(compute)).await?
            }
            None => compute.await?,
        };
        Ok(found.get(name).copied())
    }
}

impl Reader {
    /// The answer, and roughly the bytes of memory that it takes.
    fn last_commits(&self, tip: ObjectId, folder: BString) -> Result<(Arc<LastCommits>, usize)> {
        const OVERHEAD: usize = 256;
        const PER_NAME: usize = 96;
        /// What the search holds for an entry, beside its path.
        const PER_SOUGHT: usize = 256;
        let history = History::new(self);
        let data = folder_at(&history, tip, &folder)?;
        self.require_listable(data.len() + versions(&data).count() * (PER_SOUGHT + folder.len()))?;
        let sought = versions(&data).map(|(name, version)| {
            let key = PathKey::new(&[folder.as_bytes(), name].join(&b'/'));
            Sought { name, version, key }
        });
        let sought: Vec<_> = sought.collect();
        let mut search =
            Search { history, folder: &folder, queue: BTreeMap::new(), found: HashMap::new() };
        search.send(tip, sought.iter().collect())?;
        let found = search.run()?;

        let names: usize = found.keys().map(|name| PER_NAME + name.len()).sum();
        let weight = OVERHEAD + folder.len() + names;
        Ok((Arc::new(found), weight))
    }
}

fn folder_at(history: &History<'_>, commit: ObjectId, path: &[u8]) -> Result<Vec<u8>> {
    history.reader.folder_data(history.version(commit, path)?.and_then(Version::folder))
}

/// An entry as it is at the tip, and therefore in every commit that it reaches.
struct Sought<'a> {
    name: &'a [u8],
    version: Version,
    key: PathKey,
}

type Group<'a> = Vec<&'a Sought<'a>>;

struct Search<'a> {
    history: History<'a>,
    folder: &'a BString,
    /// By generation and time, so that lines which meet go on as one. Then the id and the parents.
    queue: BTreeMap<(u32, u64, ObjectId, Vec<ObjectId>), Group<'a>>,
    found: LastCommits,
}

impl<'a> Search<'a> {
    fn run(mut self) -> Result<LastCommits> {
        let reader = self.history.reader;
        while let Some(((.., id, parents), mut group)) = self.queue.pop_last() {
            let key = (reader.generation, id, self.folder.clone());
            if let Some((known, _)) = reader.readers.caches.get(&LAST_COMMITS).peek(&key) {
                let answers = group.iter().filter_map(|entry| known.get_key_value(entry.name));
                self.found.extend(answers.map(|(name, last)| (name.clone(), *last)));
                continue;
            }
            if let Some((first, filter)) = parents.first().zip(self.history.changed_paths(id)) {
                let suspects = group.extract_if(.., |entry| filter.may_hold(&entry.key)).collect();
                self.send(*first, std::mem::replace(&mut group, suspects))?;
            }
            for parent in &parents {
                group = self.pass_on(*parent, group)?;
            }
            for entry in group {
                if !parents.is_empty() || reader.differ(None, Some(entry.version))? {
                    self.found.insert(entry.name.to_vec(), id);
                }
            }
        }
        Ok(self.found)
    }

    /// Sends `parent` the entries that are the same there, and returns the others.
    fn pass_on(&mut self, parent: ObjectId, group: Group<'a>) -> Result<Group<'a>> {
        if group.is_empty() {
            return Ok(group);
        }
        let data = folder_at(&self.history, parent, self.folder)?;
        let mut theirs: HashMap<_, _> = group.iter().map(|entry| (entry.name, None)).collect();
        for (name, version) in versions(&data) {
            if let Some(sought) = theirs.get_mut(name) {
                *sought = Some(version);
            }
        }
        let (mut same, mut changed) = (Vec::new(), Vec::new());
        for entry in group {
            let old = theirs.get(entry.name).copied().flatten();
            let differs = self.history.reader.differ(old, Some(entry.version))?;
            if differs { changed.push(entry) } else { same.push(entry) }
        }
        self.send(parent, same)?;
        Ok(changed)
    }

    fn send(&mut self, commit: ObjectId, group: Group<'a>) -> Result<()> {
        if !group.is_empty() {
            let (time, parents) = self.history.time_and_parents(commit)?;
            let place = (self.history.generation(commit), time, commit, parents);
            self.queue.entry(place).or_default().extend(group);
        }
        Ok(())
    }
}
