//! One scope, and its names.

use std::fmt;

/// One right that a token can carry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    ProfileRead,
    ProfileWrite,
    RepositoriesRead,
    RepositoriesWrite,
    ObjectsRead,
    ObjectsWrite,
    AclsRead,
    AclsWrite,
    Admin,
}

/// Each area's sourcehut name, its name in the legacy REST API, and its two scopes.
pub(super) const AREAS: [(&str, &str, Scope, Scope); 4] = [
    ("PROFILE", "user", Scope::ProfileRead, Scope::ProfileWrite),
    ("REPOSITORIES", "info", Scope::RepositoriesRead, Scope::RepositoriesWrite),
    ("OBJECTS", "data", Scope::ObjectsRead, Scope::ObjectsWrite),
    ("ACLS", "access", Scope::AclsRead, Scope::AclsWrite),
];

impl Scope {
    /// Every scope but `admin`, each area's read scope first.
    pub fn of_areas() -> impl Iterator<Item = Self> {
        AREAS.into_iter().flat_map(|(.., read, write)| [read, write])
    }

    /// Whether it allows no change.
    pub(super) fn only_reads(self) -> bool {
        AREAS.iter().any(|(.., read, _)| *read == self)
    }

    /// A write scope holds its read scope's bit too, so inclusion is a subset test.
    pub(super) const fn bits(self) -> u16 {
        match self {
            Self::ProfileRead => 0b01,
            Self::ProfileWrite => 0b11,
            Self::RepositoriesRead => 0b01 << 2,
            Self::RepositoriesWrite => 0b11 << 2,
            Self::ObjectsRead => 0b01 << 4,
            Self::ObjectsWrite => 0b11 << 4,
            Self::AclsRead => 0b01 << 6,
            Self::AclsWrite => 0b11 << 6,
            Self::Admin => 1 << 8,
        }
    }

    /// Its area and kind in sourcehut's REST API, such as `data` and `read`.
    pub fn legacy_name(self) -> (&'static str, &'static str) {
        let name_in = |(_, area, read, write)| {
            [(read, "read"), (write, "write")]
                .into_iter()
                .find_map(|(scope, kind)| (scope == self).then_some((area, kind)))
        };
        AREAS.into_iter().find_map(name_in).unwrap_or(("admin", "write"))
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Self::ProfileRead => "PROFILE:RO",
            Self::ProfileWrite => "PROFILE:RW",
            Self::RepositoriesRead => "REPOSITORIES:RO",
            Self::RepositoriesWrite => "REPOSITORIES:RW",
            Self::ObjectsRead => "OBJECTS:RO",
            Self::ObjectsWrite => "OBJECTS:RW",
            Self::AclsRead => "ACLS:RO",
            Self::AclsWrite => "ACLS:RW",
            Self::Admin => "admin",
        }
    }
}

impl fmt::Display for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}
