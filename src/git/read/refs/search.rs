//! Refs by a part of their name, and in the orders of `git for-each-ref --sort`.

use std::cmp::Ordering;

use crate::{
    git::read::{
        BString, ByteSlice, Commit, Generation, Object, ObjectId, Reader, Ref, RefFilter, Tag,
        cache::CountedCache, history::History,
    },
    model::{Page, Result},
};

static CREATOR_DATES: CountedCache<(Generation, ObjectId), u64> =
    CountedCache::with_entries(65_536);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RefOrder {
    Name,
    /// `-creatordate`.
    Newest,
    /// `-version:refname`.
    Version,
}

#[derive(Clone)]
pub struct RefSearch {
    pub filter: RefFilter,
    /// What the short name must contain, in any letter case.
    pub text: String,
    pub order: RefOrder,
}

/// A ref's place in any order. It stays valid when that ref moves or goes.
pub struct RefPlace {
    /// Zero unless the order is by date.
    pub time: u64,
    pub name: BString,
}

impl RefSearch {
    fn matcher(&self) -> impl Fn(&Result<Ref>) -> bool {
        let text = self.text.as_bytes().to_lowercase();
        move |found| match found {
            Ok(found) if !text.is_empty() => found.short_name().to_lowercase().contains_str(&text),
            _ => true,
        }
    }
}

impl RefOrder {
    fn compare(self, a: &RefPlace, b: &RefPlace) -> Ordering {
        match self {
            Self::Name | Self::Newest => b.time.cmp(&a.time).then_with(|| a.name.cmp(&b.name)),
            Self::Version => compare_versions(&b.name, &a.name),
        }
    }
}

impl Reader {
    pub fn search_references(
        &self,
        search: &RefSearch,
        after: Option<&RefPlace>,
        size: usize,
    ) -> Result<Page<(RefPlace, ObjectId)>> {
        let order = search.order;
        // Refs are stored by name, so only that order can skip ahead and stop early.
        let (start, enough) = match order {
            RefOrder::Name => (after.map(|place| place.name.as_bytes()), size + 1),
            _ => (None, usize::MAX),
        };
        let refs: Vec<Ref> = self.scan(&search.filter, start.unwrap_or_default(), |refs| {
            refs.filter(search.matcher()).take(enough).collect()
        })?;
        let history = (order == RefOrder::Newest).then(|| History::new(self));
        let mut placed = Vec::with_capacity(refs.len());
        for Ref { name, target } in refs {
            let time = history.as_ref().map_or(Ok(0), |history| self.created(history, target))?;
            let place = RefPlace { time, name };
            if after.is_none_or(|after| order.compare(after, &place).is_lt()) {
                placed.push((place, target));
            }
        }
        if placed.len() > size {
            placed.select_nth_unstable_by(size, |a, b| order.compare(&a.0, &b.0));
            placed.truncate(size + 1);
        }
        placed.sort_unstable_by(|a, b| order.compare(&a.0, &b.0));
        Ok(Page::take(placed, size))
    }

    pub fn count_found_references(&self, search: &RefSearch) -> Result<usize> {
        self.scan(&search.filter, b"", |refs| {
            refs.filter(search.matcher()).map(|found| found.map(|_| 1)).sum()
        })
    }

    /// When a tag or a commit was made. Zero for whatever has no date.
    fn created(&self, history: &History<'_>, id: ObjectId) -> Result<u64> {
        self.readers.caches.get(&CREATOR_DATES).get_or_insert_with(&(self.generation, id), || {
            self.cancel.check()?;
            if history.generation(id) != u32::MAX {
                return Ok(history.time_and_parents(id)?.0);
            }
            let time = match self.object(id)? {
                Some(Object::Commit { .. }) => {
                    self.inspect(id, |it: &Commit| Some(it.committer.time))?
                }
                Some(Object::Tag { .. }) => {
                    self.inspect(id, |it: &Tag| Some(it.tagger.as_ref()?.time))?
                }
                _ => None,
            };
            Ok(time.and_then(|time| time.timestamp().try_into().ok()).unwrap_or(0))
        })
    }
}

/// Runs of digits compare as numbers, and as fractions if they start with a zero.
fn compare_versions(a: &[u8], b: &[u8]) -> Ordering {
    let shared = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let (start, a, b) = (&a[..shared], &a[shared..], &b[shared..]);
    let begun = start.rsplit(|byte| !byte.is_ascii_digit()).next().unwrap_or_default();
    let digits = |rest: &[u8]| rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let is_whole = |number: &[u8]| matches!(number.first(), Some(b'1'..=b'9'));
    let by_number = if is_whole(begun) || begun.is_empty() && is_whole(a) && is_whole(b) {
        digits(a).cmp(&digits(b))
    } else if !begun.is_empty() && begun.iter().all(|digit| *digit == b'0') {
        (digits(a) == 0).cmp(&(digits(b) == 0))
    } else {
        Ordering::Equal
    };
    by_number.then_with(|| a.cmp(b))
}
