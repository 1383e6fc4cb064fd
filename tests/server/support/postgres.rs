//! A PostgreSQL database for one test.

use std::{env, process::Command};

use url::Url;
use uuid::Uuid;

use super::Run;

/// Dropped with its value.
pub struct Database {
    server: Url,
    name: String,
}

impl Database {
    /// A new database, if `SPINNEY_TEST_POSTGRES` names a server.
    pub fn create() -> Option<Self> {
        let server = env::var("SPINNEY_TEST_POSTGRES").ok().filter(|url| !url.is_empty())?;
        let server = server.parse().expect("SPINNEY_TEST_POSTGRES holds a URL");
        let database = Self { server, name: format!("spinney_test_{}", Uuid::new_v4().simple()) };
        database.psql(&format!("CREATE DATABASE {}", database.name)).ok();
        Some(database)
    }

    pub fn execute(&self, statement: &str) {
        Command::new("psql").args(["--no-psqlrc", &self.url(), "--command", statement]).ok();
    }

    /// An unreachable database ends its sessions, and takes no more.
    pub fn set_reachable(&self, reachable: bool) {
        let name = &self.name;
        self.psql(&format!("ALTER DATABASE {name} ALLOW_CONNECTIONS {reachable}")).ok();
        if !reachable {
            let sessions = format!("FROM pg_stat_activity WHERE datname = '{name}'");
            self.psql(&format!("SELECT pg_terminate_backend(pid, 30000) {sessions}")).ok();
        }
    }

    pub fn url(&self) -> String {
        let mut url = self.server.clone();
        url.set_path(&self.name);
        url.into()
    }

    fn psql(&self, statement: &str) -> Command {
        let mut psql = Command::new("psql");
        psql.args(["--no-psqlrc", "--dbname", self.server.as_str(), "--command", statement]);
        psql
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        if !self.psql(&format!("DROP DATABASE {} WITH (FORCE)", self.name)).succeeds() {
            eprintln!("could not drop the database {}", self.name);
        }
    }
}
