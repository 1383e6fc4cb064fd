//! Rows that show whether one caller can exhaust the server. Each starts a server of its own.

mod abuser;
mod commits;
mod connections;
mod content;
mod long_history;
mod trial;
mod victim;
mod websocket;

use std::{
    io::Write,
    ops::{Deref, DerefMut},
};

use tempfile::TempDir;

use crate::{
    Options, Result,
    git::{Git, run},
    memory::Gauge,
    report::Report,
    sample,
    server::{Server, USER},
};

/// Selects all of these rows.
pub const GROUP: &str = "limits";

type Row = fn(&Options, &mut Report) -> Result;

pub const ROWS: [(&str, Row); 13] = [
    ("readme-tags", content::readme_tags),
    ("readme-quotes", content::readme_quotes),
    ("regex", content::regex),
    ("messages", content::messages),
    ("highlight", content::highlight),
    ("upload-pack", connections::upload_pack),
    ("downloads", connections::downloads),
    ("websockets", connections::websockets),
    ("subscriptions", connections::subscriptions),
    ("subscriptions-cpu", connections::subscriptions_cpu),
    ("changes", commits::changes),
    ("webhooks", commits::webhooks),
    ("million", long_history::repeated_reads),
];

/// The name of the public repository that a row fills.
const NAME: &str = "public";

/// A server that is killed when dropped, since a faulty one would not stop when asked.
struct TrialServer(Server);

impl TrialServer {
    fn start(options: &Options) -> Result<Self> {
        // A gauge of its own keeps it out of the `memory` row.
        let mut server = Self(Server::new(&options.binary, Gauge::start())?);
        // Repacking after a push would pass for an abuser's work. Webhooks go to loopback.
        server.flags = vec!["--maintenance-delay", "1h", "--allow-private-targets"];
        server.restart()?;
        Ok(server)
    }

    /// Imports what `write` tells `git fast-import` as the public repository.
    fn import_stream(&self, write: impl FnOnce(&mut dyn Write) -> Result) -> Result {
        let scratch = TempDir::new()?;
        let git = Git::init(scratch.path().to_owned())?;
        git.text(&["config", "core.compression", "1"])?;
        git.feed(&["fast-import", "--quiet"], write)?;
        let mut import = self.cli(&["import", "--visibility", "public"]);
        run(import.arg(&git.0).arg(format!("{USER}/{NAME}"))).map(drop)
    }

    /// Starts a server whose public repository holds one file.
    fn with_file(options: &Options, path: &str, text: &str) -> Result<Self> {
        let server = Self::start(options)?;
        server.import_stream(|input| {
            let commit = sample::commit("trunk", "1600000000 +0000");
            Ok(writeln!(input, "{commit}M 100644 inline {path}\ndata {}\n{text}", text.len())?)
        })?;
        Ok(server)
    }

    fn repository_id(&self, name: &str) -> Result<i64> {
        Ok(self.ask(name, "id")?["id"].as_i64().ok_or("the repository is missing")?)
    }
}

impl Deref for TrialServer {
    type Target = Server;

    fn deref(&self) -> &Server {
        &self.0
    }
}

impl DerefMut for TrialServer {
    fn deref_mut(&mut self) -> &mut Server {
        &mut self.0
    }
}

impl Drop for TrialServer {
    fn drop(&mut self) {
        self.0.kill();
    }
}
