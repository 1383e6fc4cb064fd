//! Every address that the server hands out, built from the public URL.

use std::{
    fmt::{Display, Write},
    str::FromStr,
};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use url::{Position, Url};

use crate::model::{Error, LfsOid, RepoId, Result, SshUrl};

/// Everything but RFC 3986's unreserved characters.
const SEGMENT: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
const PATH: &AsciiSet = &SEGMENT.remove(b'/');

const USUAL_PATH: usize = 64;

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

#[derive(Debug, Clone)]
pub struct Urls {
    /// Without a trailing slash.
    base: String,
    /// Where the path begins in `base`.
    origin_length: usize,
    /// `None` where SSH is not served.
    pub ssh: Option<SshUrl>,
}

/// Whether it is http or https, without credentials.
pub fn is_open_web_url(url: &Url) -> bool {
    matches!(url.scheme(), "http" | "https") && !url.authority().contains('@')
}

impl FromStr for Urls {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let is_plain =
            |url: &Url| is_open_web_url(url) && url.query().is_none() && url.fragment().is_none();
        let url = Url::parse(text).ok().filter(is_plain).ok_or_else(|| {
            Error::invalid("public-url", "expected an address such as https://git.example.org/code")
        })?;
        let origin_length = url[..Position::BeforePath].len();
        Ok(Self { base: url.as_str().trim_end_matches('/').to_owned(), origin_length, ssh: None })
    }
}

impl Urls {
    /// `path` starts with a slash and is already escaped.
    pub fn at(&self, path: impl Display) -> String {
        let mut url = String::with_capacity(self.base.len() + USUAL_PATH);
        // Writing to a string cannot fail.
        let _ = write!(url, "{}{path}", self.base);
        url
    }

    /// Like [`Urls::at`] without the origin, for links within a page.
    pub fn path(&self, path: &str) -> String {
        format!("{}{path}", &self.base[self.origin_length..])
    }

    pub fn origin(&self) -> &str {
        &self.base[..self.origin_length]
    }

    pub fn is_https(&self) -> bool {
        self.base.starts_with("https:")
    }

    /// A repository's page. Valid names need no escaping.
    pub fn repository(&self, full_name: &str) -> String {
        self.at(format_args!("/{full_name}"))
    }

    /// The owner and the name in an address of this server.
    pub fn repository_at<'a>(&self, url: &'a Url) -> Option<(&'a str, &'a str)> {
        let path = url.as_str().strip_prefix(&self.base)?.strip_prefix('/')?;
        let (owner, name) = path.trim_end_matches('/').split_once('/')?;
        Some((owner, name.strip_suffix(".git").unwrap_or(name)))
    }

    pub fn clone_url(&self, full_name: &str) -> String {
        self.at(format_args!("/{full_name}.git"))
    }

    pub fn ssh_clone_url(&self, full_name: &str) -> Option<String> {
        self.ssh.as_ref().map(|ssh| ssh.repository(full_name))
    }

    /// SSH on `port` of the public host.
    pub fn ssh_at(&self, port: u16) -> Result<SshUrl> {
        let url = Url::parse(&self.base).map_err(Error::internal)?;
        format!("ssh://{}:{port}", url.host_str().unwrap_or_default()).parse()
    }

    /// The address that stands for a user's own in commits. Nothing receives its mail.
    pub fn no_reply(&self, user: &str) -> String {
        let url = Url::parse(&self.base).ok();
        format!("{user}@noreply.{}", url.as_ref().and_then(Url::domain).unwrap_or("localhost"))
    }

    pub fn raw(&self, full_name: &str, revision: &[u8], path: &[u8]) -> String {
        self.file(full_name, "raw", revision, path)
    }

    /// For the document at `path`: its links lead to files' pages, and its pictures to their bytes.
    pub fn bases(&self, full_name: &str, revision: &[u8], path: &[u8]) -> Bases {
        let base = |view| LinkBase {
            root: self.file(full_name, view, revision, b""),
            document: self.file(full_name, view, revision, path),
        };
        Bases { links: base("blob"), pictures: base("raw") }
    }

    fn file(&self, full_name: &str, view: &str, revision: &[u8], path: &[u8]) -> String {
        let (revision, path) = (percent_encode(revision, SEGMENT), percent_encode(path, PATH));
        self.at(format_args!("/{full_name}/{view}/{revision}/{path}"))
    }

    /// `path` below the route `under`, with the revision in the query string.
    pub fn path_at_ref(&self, under: &str, path: &[u8], revision: &[u8]) -> String {
        let (revision, path) = (percent_encode(revision, SEGMENT), percent_encode(path, PATH));
        self.at(format_args!("{under}/{path}?ref={revision}"))
    }

    pub fn artifact(&self, checksum: &str, filename: &str) -> String {
        let filename = percent_encode(filename.as_bytes(), SEGMENT);
        self.at(format_args!("/query/artifact/{checksum}/{filename}"))
    }

    /// The LFS server of a repository, under a spelling of its name that has been found valid.
    pub fn lfs(&self, owner: &str, name: &str) -> String {
        self.at(format_args!("/{owner}/{name}/info/lfs"))
    }

    pub fn lfs_object(&self, full_name: &str, oid: LfsOid, filename: &[u8]) -> String {
        let filename = percent_encode(filename, SEGMENT);
        self.at(format_args!("/{full_name}.git/info/lfs/objects/{oid}?filename={filename}"))
    }

    pub fn blob(&self, repo: RepoId, id: impl Display) -> String {
        self.at(format_args!("/query/blob/{repo}/{id}"))
    }
}
