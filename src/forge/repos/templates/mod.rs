//! README, licence and gitignore templates: the built-in ones, and the operator's own.

mod gitignores;
mod licenses;

use std::{
    borrow::Cow,
    fs, io,
    path::{Path, PathBuf},
};

pub use self::licenses::License;
use crate::{
    forge::config::Config,
    model::{Error, Result, WithPath},
    render::markup,
};

const DEFAULT_README: &str = "# {Name}\n\n{Description}";

/// The names that [`Init`] takes.
pub struct Templates {
    pub readmes: Vec<String>,
    pub licenses: Vec<License>,
    pub gitignores: Vec<String>,
}

/// The texts that an [`Init`] asks for, with their placeholders still in them.
pub(super) struct TemplateFiles {
    pub readme: Option<String>,
    pub license: Option<String>,
    pub gitignore: Option<String>,
}

struct Template {
    name: String,
    /// Other names for it.
    aliases: Vec<&'static str>,
    text: Cow<'static, str>,
}

impl Template {
    fn new(name: &str, text: impl Into<Cow<'static, str>>) -> Self {
        Self { name: name.to_owned(), aliases: Vec::new(), text: text.into() }
    }

    fn is_named(&self, name: &str) -> bool {
        let mut names = self.aliases.iter().copied().chain([self.name.as_str()]);
        names.any(|known| known.to_lowercase() == name.to_lowercase())
    }
}

/// The templates of one kind.
struct TemplateSet {
    field: &'static str,
    templates: Vec<Template>,
}

impl TemplateSet {
    /// Each file in `folder` adds a template, or replaces the text of the one that has its name.
    fn read(field: &'static str, mut templates: Vec<Template>, folder: &Path) -> Result<Self> {
        let entries = match fs::read_dir(folder) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            entries => entries.with_path(folder)?.collect::<io::Result<_>>().with_path(folder)?,
        };
        for entry in entries {
            let name = entry.file_name().to_string_lossy().into_owned();
            if name.starts_with('.') || !entry.path().is_file() {
                continue;
            }
            let text = markup::decode(&fs::read(entry.path()).with_path(entry.path())?);
            match templates.iter_mut().find(|template| template.is_named(&name)) {
                Some(template) => template.text = text.into(),
                None => templates.push(Template::new(&name, text)),
            }
        }
        templates.sort_by_cached_key(|template| template.name.to_lowercase());
        Ok(Self { field, templates })
    }

    fn names(&self) -> Vec<String> {
        self.templates.iter().map(|template| template.name.clone()).collect()
    }

    /// A blank name asks for nothing, since clients send one for "none".
    fn find(&self, name: &str) -> Result<Option<&Template>> {
        let name = name.trim();
        let found = self.templates.iter().find(|template| template.is_named(name));
        if found.is_none() && !name.is_empty() {
            let known = self.names().join(", ");
            let problem = format!("unknown template {name:?}: use one of {known}");
            return Err(Error::invalid(self.field, problem));
        }
        Ok(found)
    }

    fn text(&self, name: Option<&str>) -> Result<Option<String>> {
        Ok(self.find(name.unwrap_or_default())?.map(|template| template.text.to_string()))
    }

    /// Each of the templates once, under a comment that names it.
    fn joined(&self, lists: &[String]) -> Result<Option<String>> {
        let mut chosen = Vec::<&Template>::new();
        for name in lists.iter().flat_map(|list| list.split(',')) {
            let is_new = |new: &&Template| chosen.iter().all(|old| old.name != new.name);
            let new = self.find(name)?.filter(is_new);
            chosen.extend(new);
        }
        let section = |it: &&Template| format!("# {}\n{}\n", it.name, it.text.trim_end());
        let sections: Vec<_> = chosen.iter().map(section).collect();
        Ok((!sections.is_empty()).then(|| sections.join("\n")))
    }
}

/// The templates of a first commit, by name.
#[derive(Debug, Default)]
pub struct Init {
    pub readme: Option<String>,
    pub license: Option<String>,
    /// An item may hold several names, with commas between them.
    pub gitignores: Vec<String>,
}

/// The built-in templates, and those in the data directory.
pub struct TemplateLibrary {
    data_dir: PathBuf,
}

impl TemplateLibrary {
    pub(in crate::forge) fn new(config: &Config) -> Self {
        Self { data_dir: config.data_dir.clone() }
    }

    pub async fn templates(&self) -> Result<Templates> {
        let [readmes, licenses, gitignores] = self.sets().await?;
        Ok(Templates {
            readmes: readmes.names(),
            licenses: licenses.names().into_iter().map(License::named).collect(),
            gitignores: gitignores.names(),
        })
    }

    pub(super) async fn template_files(&self, init: Init) -> Result<TemplateFiles> {
        let [readmes, licenses, gitignores] = self.sets().await?;
        Ok(TemplateFiles {
            readme: readmes.text(init.readme.as_deref())?,
            license: licenses.text(init.license.as_deref())?,
            gitignore: gitignores.joined(&init.gitignores)?,
        })
    }

    /// Read each time, so that a new file needs no restart.
    async fn sets(&self) -> Result<[TemplateSet; 3]> {
        let root = self.data_dir.join("templates");
        let read = move || {
            let readmes = vec![Template::new("Default", DEFAULT_README)];
            Ok([
                TemplateSet::read("readme", readmes, &root.join("readme"))?,
                TemplateSet::read("license", licenses::built_in(), &root.join("license"))?,
                TemplateSet::read("gitignores", gitignores::built_in(), &root.join("gitignore"))?,
            ])
        };
        tokio::task::spawn_blocking(read).await?
    }
}

/// Replaces placeholders in one pass, so that a value is never taken for another placeholder.
pub(super) fn fill(text: &str, values: &[(&str, String)]) -> String {
    let Some(((placeholder, value), others)) = values.split_first() else { return text.to_owned() };
    text.split(placeholder).map(|part| fill(part, others)).collect::<Vec<_>>().join(value)
}
