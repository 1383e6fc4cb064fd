//! Where a document's relative addresses lead.

use url::Url;

/// What a link may lead to, as on GitHub.
pub(super) const SCHEMES: [&str; 6] = ["http", "https", "irc", "ircs", "mailto", "xmpp"];

/// Where a document's relative links and pictures lead.
pub struct Bases {
    pub links: LinkBase,
    pub pictures: LinkBase,
}

#[derive(Clone)]
pub struct LinkBase {
    /// The address of the repository's root, ending in a slash.
    pub root: String,
    /// The address of the document itself, below `root`.
    pub document: String,
}

impl LinkBase {
    /// A leading slash means the repository's root, as on other forges.
    pub(super) fn resolve(&self, link: &str) -> Option<String> {
        let (base, link) = match link.strip_prefix('/') {
            Some(from_root) if !from_root.starts_with('/') => (&self.root, from_root),
            _ => (&self.document, link),
        };
        let url = Url::parse(base).and_then(|base| base.join(link)).ok()?;
        // Cutting off the slash may have laid bare a scheme.
        SCHEMES.contains(&url.scheme()).then(|| url.into())
    }
}
