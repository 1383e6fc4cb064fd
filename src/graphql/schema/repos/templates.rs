//! What a first commit can be made of.

use async_graphql::{InputObject, SimpleObject};

use crate::forge;

/// The files of a first commit, by the names in `templates`, in any letter case.
#[derive(InputObject)]
pub struct InitInput {
    /// The template of `README.md`, such as `Default`.
    readme: Option<String>,
    /// The key, SPDX id or name of the licence in `LICENSE`.
    license: Option<String>,
    /// The presets that make up `.gitignore`.
    gitignores: Option<Vec<String>>,
}

impl From<InitInput> for forge::Init {
    fn from(InitInput { readme, license, gitignores }: InitInput) -> Self {
        Self { readme, license, gitignores: gitignores.unwrap_or_default() }
    }
}

/// The templates that `InitInput` can name.
#[derive(SimpleObject)]
pub struct Templates {
    /// For `README.md`.
    readmes: Vec<String>,
    /// For `LICENSE`.
    licenses: Vec<License>,
    /// For `.gitignore`.
    gitignores: Vec<String>,
}

/// A licence that a new repository can begin with.
#[derive(SimpleObject)]
struct License {
    /// Its short name, in lower case.
    key: String,
    /// Null for one that SPDX does not list.
    spdx_id: Option<String>,
    /// Its name, for people to read.
    name: String,
}

impl From<forge::Templates> for Templates {
    fn from(forge::Templates { readmes, licenses, gitignores }: forge::Templates) -> Self {
        let license = |forge::License { key, spdx_id, name }| License { key, spdx_id, name };
        Self { readmes, licenses: licenses.into_iter().map(license).collect(), gitignores }
    }
}
