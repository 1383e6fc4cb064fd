//! The causes of the server's own faults, kept whole for the log.

use std::{error::Error, fmt::Display, io, iter, path::Path};

/// Any error, or a plain message.
pub(super) type Cause = Box<dyn Error + Send + Sync>;

/// An error, with what was being done or to which file.
#[derive(Debug, thiserror::Error)]
#[error("{context}: {source}")]
pub(super) struct WithContext {
    context: String,
    source: Cause,
}

impl WithContext {
    pub fn new(context: impl Display, source: impl Into<Cause>) -> Self {
        Self { context: context.to_string(), source: source.into() }
    }
}

/// The standard library's I/O errors do not say which file they are about.
pub trait WithPath {
    /// Names `path` in the error, and keeps its kind.
    fn with_path(self, path: impl AsRef<Path>) -> Self;
}

impl<T> WithPath for io::Result<T> {
    fn with_path(self, path: impl AsRef<Path>) -> Self {
        self.map_err(|error| {
            io::Error::new(error.kind(), WithContext::new(path.as_ref().display(), error))
        })
    }
}

/// `error` and its sources. Many errors print their source themselves, which is not repeated.
pub(super) fn describe(error: &dyn Error) -> String {
    let sources = iter::successors(error.source(), |&cause| cause.source());
    sources.map(ToString::to_string).fold(format!("{error:#}"), |text, source| {
        if text.contains(&source) { text } else { format!("{text}: {source}") }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, thiserror::Error)]
    #[error("cannot save")]
    struct CannotSave(#[source] io::Error);

    #[test]
    fn a_description_has_the_path_and_each_cause_once() {
        let failed: io::Result<()> = Err(io::Error::new(io::ErrorKind::StorageFull, "no room"));
        let error = failed.with_path("data/HEAD").unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::StorageFull);
        assert_eq!(describe(&CannotSave(error)), "cannot save: data/HEAD: no room");
    }
}
