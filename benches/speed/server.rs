//! A spinney on loopback, with a temporary data folder and one user.

use std::{
    fs::{self, File},
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
    thread,
    time::Duration,
};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{
    Result,
    client::{Api, Request},
    git::{Git, isolated, run},
    memory::Gauge,
};

pub const USER: &str = "bench";

pub struct Server {
    pub api: Api,
    pub gauge: Gauge,
    /// Further flags of `serve`.
    pub flags: Vec<&'static str>,
    /// Variables for every command.
    pub environment: Vec<(String, String)>,
    binary: PathBuf,
    token: String,
    process: Option<Child>,
    home: TempDir,
}

impl Server {
    /// Makes the data folder and the user; [`Self::restart`] starts it.
    pub fn new(binary: &Path, gauge: Gauge) -> Result<Self> {
        let mut server = Self {
            api: Api::default(),
            gauge,
            flags: Vec::new(),
            environment: Vec::new(),
            binary: binary.to_owned(),
            token: String::new(),
            process: None,
            home: TempDir::new()?,
        };
        server.token = server.add_user(USER)?;
        server.api.authorization = format!("Bearer {}", server.token);
        Ok(server)
    }

    /// Gives the new user's token.
    pub fn add_user(&self, name: &str) -> Result<String> {
        run(&mut self.cli(&["user", "add", name, "--email", &format!("{name}@example.com")]))?;
        run(&mut self.cli(&["token", "add", name, "--scopes", "repo:write"]))
    }

    pub fn cli(&self, arguments: &[&str]) -> Command {
        let mut command = isolated(&self.binary);
        command.args(arguments).arg("--data").arg(self.data()).envs(self.environment.clone());
        command
    }

    pub fn data(&self) -> PathBuf {
        self.home.path().join("data")
    }

    /// Starts a new process, on a new port, and warms it with one request that reads no git data.
    pub fn restart(&mut self) -> Result {
        self.stop();
        let log = self.home.path().join("log");
        let mut command = self.cli(&["serve", "--listen", "127.0.0.1:0"]);
        command.args(["--rate-limit", "0", "--ssh-listen", "off"]).args(&self.flags);
        command.stdout(Stdio::null()).stderr(File::create(&log)?);
        let process = self.process.insert(command.spawn()?);
        self.gauge.watch(process.id());
        for _ in 0..6000 {
            let text = fs::read_to_string(&log)?;
            if let Some((_, rest)) = text.split_once("listening on http://")
                && let Some(end) = rest.find(|c: char| !c.is_ascii_digit() && !".:".contains(c))
            {
                self.api.address = rest[..end].to_owned();
                return self.api.graphql("{ version { major } }").body().map(drop);
            }
            if process.try_wait()?.is_some() {
                self.gauge.forget(process.id());
                return Err(format!("the server ended: {text}").into());
            }
            thread::sleep(Duration::from_millis(5));
        }
        Err("the server did not start".into())
    }

    pub fn stop(&mut self) {
        if let Some(mut process) = self.process.take() {
            self.gauge.forget(process.id());
            // Asked, not killed, so that it ends its git processes too. These calls fail only
            // if it has ended already.
            let _ = kill_process(Pid::from_child(&process), Signal::TERM);
            let _ = process.wait();
        }
    }

    /// Ends a server that may be stuck in its work. Its git processes end with their pipes.
    pub fn kill(&mut self) {
        if let Some(mut process) = self.process.take() {
            self.gauge.forget(process.id());
            let _ = process.kill();
            let _ = process.wait();
        }
    }

    pub fn id(&self) -> Result<u32> {
        Ok(self.process.as_ref().ok_or("the server is not running")?.id())
    }

    /// Imports a private repository, and gives the hosted folder.
    pub fn import(&self, source: &Path, name: &str) -> Result<Git> {
        run(self.cli(&["import"]).arg(source).arg(format!("{USER}/{name}")))?;
        self.folder(name)
    }

    /// Creates an empty private repository.
    pub fn create(&self, name: &str) -> Result<Git> {
        self.api.post("/api/v1/user/repos", &json!({ "name": name, "private": true })).body()?;
        self.folder(name)
    }

    fn folder(&self, name: &str) -> Result<Git> {
        let answer = self.ask(name, "rid")?;
        let rid = answer["rid"].as_str().ok_or("the repository is missing")?;
        let shard = &rid[rid.len() - 2..];
        Ok(Git(self.data().join(format!("repositories/{shard}/{rid}.git"))))
    }

    pub fn query(&self, name: &str, fields: &str) -> Request {
        self.api.repository(USER, name, fields)
    }

    pub fn ask(&self, name: &str, fields: &str) -> Result<Value> {
        Ok(self.query(name, fields).json()?["data"]["repository"].take())
    }

    pub fn git_url(&self, name: &str) -> String {
        format!("http://{USER}:{}@{}/{USER}/{name}.git", self.token, self.api.address)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.stop();
    }
}
