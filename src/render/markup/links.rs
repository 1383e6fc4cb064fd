//! Where a document's relative addresses lead.

use url::Url;

use crate::model::LinkBase;

/// What a link may lead to, as on GitHub.
pub(super) const SCHEMES: [&str; 6] = ["http", "https", "irc", "ircs", "mailto", "xmpp"];

/// A leading slash means the repository's root, as on other forges.
pub(super) fn resolve(base: &LinkBase, link: &str) -> Option<String> {
    let (base, link) = match link.strip_prefix('/') {
        Some(from_root) if !from_root.starts_with('/') => (&base.root, from_root),
        _ => (&base.document, link),
    };
    let url = Url::parse(base).and_then(|base| base.join(link)).ok()?;
    // Cutting off the slash may have laid bare a scheme.
    SCHEMES.contains(&url.scheme()).then(|| url.into())
}
