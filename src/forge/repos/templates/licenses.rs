//! The built-in licences. Their texts are SPDX's.

use super::Template;

/// Each SPDX id, with the names that Gogs has had for it. The first of them is shown.
const LICENSES: &[(&str, &[&str])] = &[
    ("AGPL-3.0", &["GNU Affero General Public License v3.0", "Affero GPL"]),
    ("Apache-2.0", &["Apache License 2.0", "Apache v2 License"]),
    ("Artistic-2.0", &["Artistic License 2.0"]),
    ("BSD-2-Clause", &["BSD 2-clause License"]),
    ("BSD-3-Clause", &["BSD 3-clause License", "BSD (3-Clause) License"]),
    ("BSL-1.0", &["Boost Software License 1.0"]),
    ("CC0-1.0", &["Creative Commons CC0 1.0 Universal"]),
    ("EPL-2.0", &["Eclipse Public License 2.0"]),
    ("GPL-2.0", &["GNU General Public License v2.0", "GPL v2"]),
    ("GPL-3.0", &["GNU General Public License v3.0"]),
    ("ISC", &["ISC License"]),
    ("LGPL-2.1", &["GNU Lesser General Public License v2.1"]),
    ("LGPL-3.0", &["GNU Lesser General Public License v3.0"]),
    ("MIT", &["MIT License"]),
    ("MPL-2.0", &["Mozilla Public License 2.0"]),
    ("Unlicense", &["The Unlicense"]),
];

pub struct License {
    /// Its short name, in lower case.
    pub key: String,
    pub spdx_id: Option<String>,
    pub name: String,
}

impl License {
    pub(super) fn named(id: String) -> Self {
        let names = LICENSES.iter().find(|(known, _)| *known == id).map(|(_, names)| *names);
        Self {
            key: id.to_lowercase(),
            spdx_id: spdx::license_id(&id).map(|license| license.name.to_owned()),
            name: names.and_then(<[_]>::first).map_or(id, |name| (*name).to_owned()),
        }
    }
}

pub(super) fn built_in() -> Vec<Template> {
    let template = |(id, names): &(&str, &[&'static str])| {
        let text = spdx::license_id(id)?.text();
        Some(Template { aliases: names.to_vec(), ..Template::new(id, text) })
    };
    LICENSES.iter().filter_map(template).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_licence_has_a_text() {
        let whole = built_in().into_iter().filter(|license| license.text.len() > 500);
        assert_eq!(whole.count(), LICENSES.len());
    }
}
