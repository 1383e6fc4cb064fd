//! The names of refs and branches. They are bytes, as in git, and need not be UTF-8.
//!
//! A push or an import may bring any name, so holding one does not prove it valid: whatever writes
//! a name to disk checks it first.

use std::{fmt, ops::Deref, str::FromStr};

use gix::bstr::{BStr, BString, ByteSlice};

use crate::model::{Error, Result, text::quoted};

const BRANCHES: &str = "refs/heads/";
const TAGS: &str = "refs/tags/";
/// The longest file name, less the `.lock` that git appends while it writes.
const LONGEST_PART: usize = 250;
const LONGEST_NAME: usize = 1024;

/// A ref's full name, such as `refs/heads/trunk`.
#[derive(Clone, PartialEq, Eq)]
pub struct RefName(BString);

/// A branch's short name, such as `trunk`.
#[derive(Clone, PartialEq, Eq)]
pub struct BranchName(BString);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RefKind {
    Branch,
    Tag,
    Other,
}

impl RefKind {
    pub(super) fn of(name: &[u8]) -> Self {
        let is_under = |kind: &Self| name.starts_with(kind.folder().as_bytes());
        [Self::Branch, Self::Tag].into_iter().find(is_under).unwrap_or(Self::Other)
    }

    pub(super) fn folder(self) -> &'static str {
        match self {
            Self::Branch => BRANCHES,
            Self::Tag => TAGS,
            Self::Other => "refs/",
        }
    }
}

impl RefName {
    /// Accepts the names that `git tag` does. Older versions also accept `HEAD`.
    pub fn for_new_tag(short_name: &str) -> Result<Self> {
        require_short("name", short_name.as_bytes())?;
        let name = Self(format!("{TAGS}{short_name}").into());
        if short_name.starts_with('-') || short_name == "HEAD" || !name.is_well_formed() {
            let problem = format!("{} is not a valid tag name", quoted(short_name));
            return Err(Error::invalid("name", problem));
        }
        Ok(name)
    }

    pub fn kind(&self) -> RefKind {
        RefKind::of(self)
    }

    /// `None` for a ref that is not a branch.
    pub fn branch(&self) -> Option<BranchName> {
        BranchName::from_ref(self)
    }

    /// As text, with a byte that is not UTF-8 written as in `\xff`. No ref's name has a backslash,
    /// so two refs never share this.
    pub fn escaped(&self) -> String {
        let mut text = String::with_capacity(self.len());
        for chunk in <[u8]>::utf8_chunks(&self.0) {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().escape_ascii().map(char::from));
        }
        text
    }

    /// Fails unless a ref of this name may be written.
    pub(super) fn check(&self) -> Result<()> {
        if self.starts_with(b"refs/replace/") {
            Err(Error::invalid("ref", "refs/replace/ is refused: it disguises history"))
        } else if !self.starts_with(b"refs/") {
            let advice = "give the full name, such as refs/heads/main or refs/tags/v1";
            Err(Error::invalid(
                "ref",
                format!("{} is not a valid ref name; {advice}", quoted(self)),
            ))
        } else if self.is_well_formed() {
            Ok(())
        } else {
            Err(Error::invalid("ref", format!("{} is not a valid ref name", quoted(self))))
        }
    }

    fn is_well_formed(&self) -> bool {
        self.len() <= LONGEST_NAME
            && self.split_str("/").all(|part| part.len() <= LONGEST_PART)
            && gix::validate::reference::name(self.0.as_bstr()).is_ok()
    }
}

impl BranchName {
    pub(super) fn from_ref(full_name: &[u8]) -> Option<Self> {
        full_name.strip_prefix(BRANCHES.as_bytes()).map(Self::from)
    }

    pub fn to_ref(&self) -> RefName {
        RefName([BRANCHES.as_bytes(), self.0.as_slice()].concat().into())
    }

    /// Accepts the names that `git branch` does.
    pub(super) fn check(&self) -> Result<()> {
        if self.starts_with(b"-") || matches!(self.0.as_slice(), b"HEAD" | b"@") {
            return Err(self.invalid());
        }
        self.head_file().map(drop)
    }

    /// Fails if it looks like a full name. The error blames `field`.
    pub fn require_short(&self, field: &'static str) -> Result<()> {
        require_short(field, &self.0)
    }

    /// The content of a HEAD that names this branch.
    pub(super) fn head_file(&self) -> Result<Vec<u8>> {
        let name = self.to_ref();
        if !name.is_well_formed() {
            return Err(self.invalid());
        }
        Ok([b"ref: ", name.0.as_slice(), b"\n"].concat())
    }

    fn invalid(&self) -> Error {
        Error::invalid("branch", format!("{} is not a valid branch name", quoted(self)))
    }
}

/// git would take a full name too, and make `refs/heads/refs/heads/x` of it.
fn require_short(field: &'static str, name: &[u8]) -> Result<()> {
    let Some(short) = name.strip_prefix(RefKind::of(name).folder().as_bytes()) else {
        return Ok(());
    };
    let (name, short) = (quoted(name.as_bstr()), quoted(short.as_bstr()));
    Err(Error::invalid(
        field,
        format!("{name} is a full name; give the short name, such as {short}"),
    ))
}

/// For a branch that may have to be created, so it accepts only what `git branch` does.
impl FromStr for BranchName {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = Self::from(text);
        name.check().map(|()| name)
    }
}

/// Lets a name be made from bytes, and be read and printed as them.
macro_rules! byte_string {
    ($name:ident) => {
        impl From<&[u8]> for $name {
            fn from(bytes: &[u8]) -> Self {
                Self(bytes.into())
            }
        }

        impl From<&str> for $name {
            fn from(text: &str) -> Self {
                Self(text.into())
            }
        }

        impl From<BString> for $name {
            fn from(bytes: BString) -> Self {
                Self(bytes)
            }
        }

        impl From<$name> for BString {
            fn from(name: $name) -> Self {
                name.0
            }
        }

        impl Deref for $name {
            type Target = BStr;

            fn deref(&self) -> &BStr {
                self.0.as_bstr()
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(&self.0, f)
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Debug::fmt(&self.0, f)
            }
        }
    };
}

byte_string!(RefName);
byte_string!(BranchName);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn branch_names_follow_git() {
        for name in ["trunk", "feature/1", "é", "v1.0"] {
            assert!(name.parse::<BranchName>().is_ok(), "{name}");
        }
        for name in ["", "HEAD", "-x", "a..b", "a b", "a/", "/a", "a.lock", "a\nb", "a\0", ".a"] {
            assert!(name.parse::<BranchName>().is_err(), "{name:?}");
        }
    }

    #[test]
    fn a_branch_and_its_ref_lead_to_each_other() {
        let branch = BranchName::from(b"a/\xff".as_slice());
        assert_eq!(branch.to_ref(), RefName::from(b"refs/heads/a/\xff".as_slice()));
        assert_eq!(branch.to_ref().branch(), Some(branch));
        assert_eq!(RefName::from("refs/tags/v1").branch(), None);
    }
}
