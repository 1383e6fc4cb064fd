//! What the ref log says of the tips that refs had lately.

use std::collections::{BTreeSet, HashMap};

use crate::{
    git::{ObjectId, parse_id},
    model::{PageSize, RepoId, Result, Timestamp},
    store::Db,
};

#[derive(Default)]
pub(super) struct RecentTips {
    /// Every id that a ref has moved away from.
    pub former: BTreeSet<ObjectId>,
    /// Those that were forced away or deleted, each with the last time that a ref moved to it.
    pub dropped: HashMap<ObjectId, Option<Timestamp>>,
}

impl RecentTips {
    pub async fn since(db: &Db, repo: RepoId, time: Timestamp) -> Result<Self> {
        let (mut tips, mut before) = (Self::default(), None);
        loop {
            let page = db.ref_log(repo, None, before, PageSize::MAX.get()).await?;
            // Newest first, so a tip is dropped before it arrives.
            for entry in page.items.iter().filter(|entry| entry.created >= time) {
                let [old, new] = [&entry.old_id, &entry.new_id].map(|id| parse_id(id.as_ref()?));
                if let Some(arrived) = new.and_then(|new| tips.dropped.get_mut(&new)) {
                    arrived.get_or_insert(entry.created);
                }
                tips.former.extend(old);
                if let Some(old) = old.filter(|_| entry.forced || new.is_none()) {
                    tips.dropped.entry(old).or_default();
                }
            }
            match page.items.last() {
                Some(last) if page.more && last.created >= time => before = Some(last.id),
                _ => return Ok(tips),
            }
        }
    }
}
