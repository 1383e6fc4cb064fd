//! The `spinney` binary, serving a directory of its own.

use std::{
    collections::BTreeMap,
    ffi::OsString,
    fs::{self, File},
    path::PathBuf,
    process::{Child, Command, ExitStatus},
    sync::Arc,
    thread,
};

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use super::{Caller, Repo, Run, eventually, isolated, postgres::Database};

/// Every scope short of `admin`.
pub const ALL_SCOPES: &str = "repo:write,user:write";

/// The binary, with no data directory and no settings.
pub fn spinney() -> Command {
    isolated(env!("CARGO_BIN_EXE_spinney"))
}

/// Killed when dropped. If the test is failing then, the end of its log is printed.
pub struct Server {
    process: Option<Child>,
    address: String,
    environment: BTreeMap<String, OsString>,
    home: TempDir,
    data: PathBuf,
    database: Option<Arc<Database>>,
}

impl Server {
    /// A running server with the default settings.
    pub fn start() -> Self {
        Self::start_with(&[])
    }

    /// A running server. Settings go by their names in the manual, as in `("max-push", "1MiB")`.
    pub fn start_with(settings: &[(&str, &str)]) -> Self {
        let mut server = Self::stopped();
        server.restart_with(settings);
        server
    }

    /// A server that has never run, for tests that prepare something before [`Self::serve`].
    pub fn stopped() -> Self {
        let (database, home) = (Database::create().map(Arc::new), TempDir::new().unwrap());
        let url = database.as_deref().map(Database::url);
        let mut server = Self {
            process: None,
            address: "127.0.0.1:0".to_owned(),
            environment: BTreeMap::new(),
            data: home.path().join("data"),
            home,
            database,
        };
        server.set("rate-limit", "0").set("ssh-listen", "off");
        // Tests that look at or spoil a repository's files must have them to themselves.
        server.set("maintenance-delay", "1y");
        if let Some(url) = url {
            server.set("database-url", &url);
        }
        server
    }

    /// Like [`Self::stopped`], for a test that cannot run on SQLite.
    pub fn on_postgres() -> Self {
        let server = Self::stopped();
        assert!(server.database.is_some(), "set SPINNEY_TEST_POSTGRES");
        server
    }

    /// The value of a line of `/metrics`, such as `spinney_websockets`.
    pub fn metric(&self, name: &str) -> u64 {
        let metrics = self.anonymous().get("/metrics").text().unwrap();
        let value = metrics.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' '));
        value.unwrap_or_else(|| panic!("no {name} in {metrics}")).parse().unwrap()
    }

    /// A stopped server with the same settings, database and data folder.
    pub fn another_node(&self) -> Self {
        Self {
            process: None,
            address: "127.0.0.1:0".to_owned(),
            environment: self.environment.clone(),
            home: TempDir::new().unwrap(),
            data: self.data(),
            database: self.database.clone(),
        }
    }

    pub fn database(&self) -> &Database {
        self.database.as_deref().expect("the server is on PostgreSQL")
    }

    /// On Linux, the running server is aborted if it takes another half a gibibyte.
    pub fn cap_memory(&self) {
        #[cfg(target_os = "linux")]
        {
            use rustix::process::{Resource, Rlimit, prlimit};
            let process = self.process.as_ref().expect("the server is running");
            let status = fs::read_to_string(format!("/proc/{}/status", process.id())).unwrap();
            let mut words = status.split_whitespace().skip_while(|word| *word != "VmData:");
            let most = Some((words.nth(1).unwrap().parse::<u64>().unwrap() << 10) + (512 << 20));
            let limit = Rlimit { current: most, maximum: most };
            prlimit(Some(Pid::from_child(process)), Resource::Data, limit).unwrap();
        }
    }

    /// Changes a setting for later starts and commands.
    pub fn set(&mut self, setting: &str, value: &str) -> &mut Self {
        self.env(&variable(setting), value)
    }

    /// Leaves a setting to its default.
    pub fn unset(&mut self, setting: &str) -> &mut Self {
        self.environment.remove(&variable(setting));
        self
    }

    /// Changes an environment variable for later starts and commands.
    pub fn env(&mut self, name: &str, value: impl Into<OsString>) -> &mut Self {
        self.environment.insert(name.to_owned(), value.into());
        self
    }

    /// Starts it with these extra flags, on the port it had before, and waits until it listens.
    pub fn serve(&mut self, flags: &str) {
        assert!(self.process.is_none(), "the server is already running");
        let old_log = self.log().len();
        let mut command = self.cli(&format!("serve --listen {} {flags}", self.address));
        command.stdout(File::create(self.file("stdout")).unwrap());
        command.stderr(File::options().create(true).append(true).open(self.file("log")).unwrap());
        self.process = Some(command.spawn().unwrap());
        eventually("the server listens", || {
            assert_eq!(self.exit_status(), None, "the server ended while starting");
            announced_address(&self.log()[old_log..]).map(|found| self.address = found).is_some()
        });
    }

    /// Stops it if it runs, changes these settings and starts it. Callers stay valid.
    pub fn restart_with(&mut self, settings: &[(&str, &str)]) {
        if self.process.is_some() {
            self.stop();
        }
        for (setting, value) in settings {
            self.set(setting, value);
        }
        self.serve("");
    }

    /// Sends SIGTERM and returns at once.
    pub fn ask_to_stop(&self) {
        let process = self.process.as_ref().expect("the server is running");
        kill_process(Pid::from_child(process), Signal::TERM).unwrap();
    }

    /// Waits for the process to end, which it must do cleanly.
    pub fn wait(&mut self) {
        eventually("the server ends", || self.exit_status().is_some());
        assert_eq!(self.exit_status().and_then(|status| status.code()), Some(0));
        self.process = None;
    }

    /// Stops it gracefully.
    pub fn stop(&mut self) {
        self.ask_to_stop();
        self.wait();
    }

    /// Ends it as a crash would, with SIGKILL.
    pub fn kill(&mut self) {
        if let Some(mut process) = self.process.take() {
            process.kill().unwrap();
            process.wait().unwrap();
        }
    }

    fn exit_status(&mut self) -> Option<ExitStatus> {
        self.process.as_mut().expect("the server was started").try_wait().unwrap()
    }

    /// `host:port`.
    pub fn address(&self) -> &str {
        &self.address
    }

    /// The URL of `path`, which is empty or starts with a slash.
    pub fn url(&self, path: &str) -> String {
        format!("http://{}{path}", self.address)
    }

    /// A place for a test's own file, beside the data directory.
    pub fn file(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    pub fn data(&self) -> PathBuf {
        self.data.clone()
    }

    /// Where a repository lies on disk.
    pub fn directory(&self, repo: &Repo) -> PathBuf {
        let shard = &repo.rid[repo.rid.len() - 2..];
        self.data().join(format!("repositories/{shard}/{}.git", repo.rid))
    }

    /// The large files in the data folder, unfinished ones too.
    pub fn blob_files(&self) -> Vec<PathBuf> {
        let entries = |folder: PathBuf| {
            fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path())
        };
        entries(self.data().join("blobs")).flat_map(entries).collect()
    }

    /// Standard error of every run so far.
    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.file("log")).unwrap_or_default()).into_owned()
    }

    /// Standard output of the latest run.
    pub fn stdout(&self) -> String {
        fs::read_to_string(self.file("stdout")).unwrap()
    }

    /// A `spinney` command on this server's data. `words` is split at spaces.
    pub fn cli(&self, words: &str) -> Command {
        let mut command = spinney();
        command.args(words.split_whitespace()).arg("--data").arg(self.data());
        command.envs(&self.environment).current_dir(self.home.path());
        command
    }

    /// Runs a statement in its database, behind its back.
    pub fn sql(&self, statement: &str) {
        match &self.database {
            Some(database) => database.execute(statement),
            None => {
                let sqlite = rusqlite::Connection::open(self.data().join("spinney.db")).unwrap();
                sqlite.execute_batch(statement).unwrap();
            }
        }
    }

    pub fn anonymous(&self) -> Caller {
        Caller::new(&self.address, "anonymous", None)
    }

    /// A new user, with a token that has [`ALL_SCOPES`].
    pub fn user(&self, name: &str) -> Caller {
        self.cli(&format!("user add {name} --email {name}@example.com")).ok();
        self.token(name, &format!("--scopes {ALL_SCOPES}"))
    }

    /// The site admin that the first start creates, with every scope and `admin`.
    pub fn admin(&self) -> Caller {
        self.token("admin", &format!("--scopes {ALL_SCOPES},admin"))
    }

    /// An existing user with a new token. `flags` are those of `spinney token add`.
    pub fn token(&self, user: &str, flags: &str) -> Caller {
        let token = self.cli(&format!("token add {user} {flags}")).ok();
        Caller::new(&self.address, user, Some(token))
    }
}

fn variable(setting: &str) -> String {
    format!("SPINNEY_{}", setting.to_uppercase().replace('-', "_"))
}

fn announced_address(log: &str) -> Option<String> {
    let (_, rest) = log.split_once("listening on http://")?;
    let end = rest.find(|c: char| !c.is_ascii_digit() && !matches!(c, '.' | ':'))?;
    Some(rest[..end].to_owned())
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
        if thread::panicking() {
            let log = self.log();
            let lines: Vec<_> = log.lines().collect();
            let end = &lines[lines.len().saturating_sub(20)..];
            eprintln!("--- the end of the server's log\n{}", end.join("\n"));
        }
    }
}
