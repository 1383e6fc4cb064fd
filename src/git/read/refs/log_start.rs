//! What a log takes from refs before it starts: its tip, and the `.mailmap` of HEAD.

use crate::{
    git::read::{LogFilter, ObjectId, Reader},
    model::{Error, Result},
};

impl Reader {
    /// Where a log of `from`, or else of HEAD, begins. `None` while there are no commits.
    pub fn log_tip(&self, from: Option<&str>) -> Result<Option<ObjectId>> {
        let from = from.filter(|from| !from.is_empty()).unwrap_or("HEAD");
        match self.resolve_commit(from)? {
            None if from != "HEAD" && !self.is_empty()? => {
                Err(Error::not_found(format!("{from:?}: reference")))
            }
            tip => Ok(tip),
        }
    }

    /// Fills in [`LogFilter::mailmap`]. As in any bare repository, it is that of HEAD, wherever the
    /// log begins.
    pub fn with_mailmap(&self, filter: LogFilter) -> Result<LogFilter> {
        if filter.author.is_empty() {
            return Ok(filter);
        }
        let mailmap = self.file_at(b"HEAD/.mailmap")?.map(|id| id.to_string());
        Ok(LogFilter { mailmap, ..filter })
    }
}
