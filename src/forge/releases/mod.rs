//! Releases: a tag with notes and assets. It uses `access`, `events`, `refs` to make a missing tag,
//! and the artifacts of `content`, since an asset is one.

mod assets;
pub mod changes;
mod lookup;

use super::{
    access::Access, blobs::Blobs, config::Config, content::artifacts::Artifacts, events::Events,
    refs::RefWriter,
};
use crate::{
    concurrency::Shared,
    model::{Clock, Limits},
    store::Database,
};

/// Makes, finds, changes and deletes releases.
pub struct Releases {
    database: Shared<Database>,
    access: Shared<Access>,
    artifacts: Shared<Artifacts>,
    blobs: Shared<Blobs>,
    events: Shared<Events>,
    refs: Shared<RefWriter>,
    clock: Clock,
    limits: Limits,
}

impl Releases {
    pub(super) fn new(
        config: &Config,
        database: &Shared<Database>,
        access: &Shared<Access>,
        artifacts: &Shared<Artifacts>,
        blobs: &Shared<Blobs>,
        events: &Shared<Events>,
        refs: &Shared<RefWriter>,
    ) -> Self {
        Self {
            database: database.clone(),
            access: access.clone(),
            artifacts: artifacts.clone(),
            blobs: blobs.clone(),
            events: events.clone(),
            refs: refs.clone(),
            clock: config.clock,
            limits: config.limits,
        }
    }
}
