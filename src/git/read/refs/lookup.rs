//! Refs, read afresh each time.
//!
//! git packs a ref before it deletes the loose file, so loose refs are always read first.

use std::{ffi::OsStr, fs, io, iter, os::unix::ffi::OsStrExt, sync::Arc};

use gix::refs::packed;

use crate::{
    git::{
        BranchName, RefKind,
        read::{BStr, BString, ByteSlice, HASH, ObjectId, Reader, file_stat::FileStat},
    },
    model::{Error, Page, Result, WithPath},
};

/// As in git.
const MAX_SYMBOLIC_DEPTH: usize = 5;

#[derive(Clone, Default)]
pub struct RefFilter {
    pub kind: Option<RefKind>,
}

#[derive(Clone)]
pub struct Ref {
    pub name: BString,
    /// Not peeled: for an annotated tag, the tag object.
    pub target: ObjectId,
}

impl Ref {
    pub fn kind(&self) -> RefKind {
        RefKind::of(&self.name)
    }

    pub fn short_name(&self) -> &BStr {
        self.name.strip_prefix(self.kind().folder().as_bytes()).unwrap_or(&self.name).as_bstr()
    }
}

impl Reader {
    /// The branch that HEAD points at, whether or not it exists.
    pub fn default_branch(&self) -> Result<BranchName> {
        let head = self.loose(b"HEAD")?.unwrap_or_default();
        let branch = symbolic_target(&head).and_then(BranchName::from_ref);
        branch.ok_or_else(|| Error::internal("HEAD names no branch"))
    }

    /// The default branch, once it exists.
    pub fn head(&self) -> Result<Option<Ref>> {
        self.first_reference(iter::once("HEAD".into()))
    }

    pub fn is_empty(&self) -> Result<bool> {
        Ok(!self.references(&RefFilter::default(), None, 0)?.more)
    }

    /// The ref with exactly this full name, or HEAD.
    pub fn reference(&self, full_name: &[u8]) -> Result<Option<Ref>> {
        let end = self.first_reference(iter::once(full_name.into()))?;
        Ok(end.map(|end| Ref { name: full_name.into(), target: end.target }))
    }

    /// The name at the end of a chain of symbolic refs, whether or not such a ref exists.
    pub fn referent(&self, full_name: &[u8]) -> Result<BString> {
        let mut name = BString::from(full_name);
        for _ in 0..MAX_SYMBOLIC_DEPTH {
            let content = if is_full_name(&name) { self.loose(&name)? } else { None };
            let Some(next) = content.as_deref().and_then(symbolic_target) else { break };
            name = next.into();
        }
        Ok(name)
    }

    /// The refs whose names sort after `after`, as `git for-each-ref` lists them.
    pub fn references(
        &self,
        filter: &RefFilter,
        after: Option<&[u8]>,
        size: usize,
    ) -> Result<Page<Ref>> {
        self.scan(filter, after.unwrap_or_default(), |refs| {
            let refs = refs.take(size.saturating_add(1)).collect::<Result<Vec<_>>>()?;
            Ok(Page::take(refs, size))
        })
    }

    pub fn count_references(&self, filter: &RefFilter) -> Result<usize> {
        self.scan(filter, b"", |refs| refs.map(|found| found.map(|_| 1)).sum())
    }

    /// Whether any ref has `full_name` as a folder.
    pub(super) fn has_references_below(&self, full_name: &[u8]) -> Result<bool> {
        let folder = [full_name, b"/"].concat();
        if is_full_name(full_name) && !self.loose_names(&folder, b"")?.is_empty() {
            return Ok(true);
        }
        let Some(packed) = self.packed()? else { return Ok(false) };
        let next = seek((*packed).as_ref(), |name| name > folder.as_slice()).lines().next();
        let record = next.and_then(|line| line.split_once_str(" "));
        Ok(record.is_some_and(|(_, name)| name.starts_with(&folder)))
    }

    /// Merges loose and packed refs. A loose file is read only when its turn comes.
    pub(in crate::git::read) fn scan<T>(
        &self,
        filter: &RefFilter,
        after: &[u8],
        consume: impl FnOnce(&mut dyn Iterator<Item = Result<Ref>>) -> Result<T>,
    ) -> Result<T> {
        let folder = filter.kind.unwrap_or(RefKind::Other).folder().as_bytes();
        let mut loose = self.loose_names(folder, after)?.into_iter().peekable();
        let buffer = self.packed()?;
        let records = buffer.as_deref().map_or(&[][..], AsRef::as_ref);
        let mut packed = packed::Iter::new(seek(records, |name| name > after.max(folder)), HASH)
            .map_err(Error::internal)?
            .flatten()
            .map(|record| Ref { name: record.name.as_bstr().into(), target: record.target() })
            .take_while(|record| record.name.starts_with(folder))
            .peekable();
        let merged = iter::from_fn(|| {
            let is_next = |name: &BString| packed.peek().is_none_or(|next| *name <= next.name);
            let Some(name) = loose.next_if(is_next) else {
                return packed.next().map(|record| self.cancel.check().map(|()| Some(record)));
            };
            packed.next_if(|stale| stale.name == name);
            Some(self.cancel.check().and_then(|()| self.reference(&name)))
        });
        let is_wanted = |found: &Ref| filter.kind.is_none_or(|kind| kind == found.kind());
        consume(
            &mut merged.filter_map(|found| found.map(|found| found.filter(is_wanted)).transpose()),
        )
    }

    /// The first of `names` that exists.
    pub(super) fn first_reference(
        &self,
        names: impl Iterator<Item = BString> + Clone,
    ) -> Result<Option<Ref>> {
        // One look at `packed-refs` serves for all, if it is the same file afterwards.
        let mut packed = self.handle.open.packed_refs.peek();
        loop {
            let mut found = names.clone().map(|name| self.follow(name, packed.as_deref()));
            let found = found.find_map(Result::transpose).transpose()?;
            let now = self.packed()?;
            if now.as_ref().map(Arc::as_ptr) == packed.as_ref().map(Arc::as_ptr) {
                return Ok(found);
            }
            packed = now;
        }
    }

    /// The direct ref at the end of a chain of symbolic ones.
    fn follow(&self, mut name: BString, packed: Option<&packed::Buffer>) -> Result<Option<Ref>> {
        for _ in 0..MAX_SYMBOLIC_DEPTH {
            if !is_full_name(&name) {
                break;
            }
            let target = match self.loose(&name)? {
                Some(content) => match symbolic_target(&content) {
                    Some(next) => {
                        name = next.into();
                        continue;
                    }
                    None => ObjectId::from_hex(content.trim_ascii()).ok(),
                },
                None => packed.and_then(|packed| packed_target(packed.as_ref(), &name)),
            };
            return Ok(target.map(|target| Ref { name, target }));
        }
        Ok(None)
    }

    fn loose(&self, name: &[u8]) -> Result<Option<Vec<u8>>> {
        let path = self.path.join(OsStr::from_bytes(name));
        Ok(unless_absent(fs::read(&path)).with_path(&path)?)
    }

    fn loose_names(&self, folder: &[u8], after: &[u8]) -> Result<Vec<BString>> {
        let (mut names, mut folders) = (Vec::new(), vec![folder.to_vec()]);
        while let Some(folder) = folders.pop() {
            let files = unless_absent(fs::read_dir(self.path.join(OsStr::from_bytes(&folder))))?;
            for file in files.into_iter().flatten() {
                self.cancel.check()?;
                let file = file?;
                let mut name = [&folder, file.file_name().as_bytes()].concat();
                if unless_absent(file.file_type())?.is_some_and(|kind| kind.is_dir()) {
                    name.push(b'/');
                    folders.push(name);
                } else if name.as_slice() > after {
                    names.push(BString::from(name));
                }
            }
        }
        names.sort_unstable();
        names.dedup();
        Ok(names)
    }

    fn packed(&self) -> Result<Option<Arc<packed::Buffer>>> {
        let refs = &self.handle.repo.refs;
        let stat = FileStat::of(&refs.packed_refs_path());
        self.handle
            .open
            .packed_refs
            .get(stat, || refs.open_packed_buffer().map_err(Error::internal))
    }
}

/// A name that passes is also a path that stays inside `refs/`.
fn is_full_name(name: &[u8]) -> bool {
    name == b"HEAD"
        || name.starts_with(b"refs/") && gix::validate::reference::name(name.as_bstr()).is_ok()
}

fn symbolic_target(content: &[u8]) -> Option<&[u8]> {
    content.strip_prefix(b"ref:").map(<[u8]>::trim_ascii)
}

fn unless_absent<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    use io::ErrorKind::{InvalidFilename, IsADirectory, NotADirectory, NotFound};
    result.map(Some).or_else(|error| match error.kind() {
        NotFound | NotADirectory | IsADirectory | InvalidFilename => Ok(None),
        _ => Err(error),
    })
}

fn packed_target(records: &[u8], name: &[u8]) -> Option<ObjectId> {
    let (id, found) = seek(records, |other| other >= name).lines().next()?.split_once_str(" ")?;
    ObjectId::from_hex(id).ok().filter(|_| found == name)
}

/// The sorted packed records from the first whose name `is_reached`. gix seeks only to a prefix.
fn seek(records: &[u8], is_reached: impl Fn(&[u8]) -> bool) -> &[u8] {
    let line_start = |at: usize| records[..at].rfind_byte(b'\n').map_or(0, |end| end + 1);
    let (mut low, mut high) = (0, records.len());
    while low < high {
        let middle = low.midpoint(high);
        let mut start = line_start(middle);
        // A line with a peeled id belongs to the record above it.
        if records[start] == b'^' {
            start = line_start(start.saturating_sub(1));
        }
        let line = records[start..].lines().next().unwrap_or_default();
        if line.find_byte(b' ').is_some_and(|space| is_reached(&line[space + 1..])) {
            high = start;
        } else {
            low = middle + 1;
        }
    }
    &records[high..]
}

#[cfg(test)]
mod tests {
    fn seek<'a>(records: &'a [u8], after: &[u8]) -> &'a [u8] {
        super::seek(records, |name| name > after)
    }

    #[test]
    fn seeking_lands_on_a_record() {
        let records = b"1 a\n^2\n3 b\n4 c\n^5\n";
        assert_eq!(seek(records, b""), records);
        assert_eq!(seek(records, b"a"), b"3 b\n4 c\n^5\n");
        assert_eq!(seek(records, b"bb"), b"4 c\n^5\n");
        assert_eq!(seek(records, b"c"), b"");
    }

    proptest::proptest! {
        #![proptest_config(crate::properties::seeded())]

        #[test]
        fn a_packed_ref_is_found_exactly_if_it_is_there(
            refs in proptest::collection::btree_map("[ab/]{1,3}", proptest::bool::ANY, 0..12),
            sought in "[ab/]{1,3}",
        ) {
            let id = "1".repeat(40);
            let line = |(name, is_tag): (&String, &bool)| {
                format!("{id} {name}\n{}", if *is_tag { format!("^{id}\n") } else { String::new() })
            };
            let records: String = refs.iter().map(line).collect();
            let found = super::packed_target(records.as_bytes(), sought.as_bytes());
            assert_eq!(found.is_some(), refs.contains_key(&sought));
        }
    }
}
