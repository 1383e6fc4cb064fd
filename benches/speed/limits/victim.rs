//! Another user, who works on a small private repository of their own.

use std::{
    os::unix::process::CommandExt,
    process::{Command, Stdio},
    sync::mpsc,
    thread,
    time::Duration,
};

use rustix::process::{Pid, Signal, kill_process_group};
use serde_json::Value;
use tempfile::TempDir;

use super::websocket::Socket;
use crate::{
    Options, Result, check,
    client::{Api, Request, items, read_response, refuse_errors},
    git::{Git, isolated, run},
    history::blame_fields,
    sample,
    server::Server,
    timing::seconds,
};

const USER: &str = "victim";
const NAME: &str = "small";

pub const OPERATIONS: [&str; 5] = ["read", "blame", "clone", "push", "WebSocket"];

pub struct Victim {
    token: String,
    git: Git,
    /// Those that have not been blamed, so that no blame is answered from memory.
    files: Vec<String>,
    timeout: Duration,
    _folder: TempDir,
}

impl Victim {
    pub fn new(options: &Options, server: &Server) -> Result<Self> {
        let (token, folder) = (server.add_user(USER)?, TempDir::new()?);
        let git = sample::generate(folder.path().to_owned(), options.size(500, 200))?;
        run(server.cli(&["import"]).arg(&git.0).arg(format!("{USER}/{NAME}")))?;
        let files = git.text(&["ls-tree", "-r", "--name-only", "HEAD"])?;
        let files = files.lines().map(str::to_owned).collect();
        let timeout = Duration::from_secs(options.size(5, 2));
        Ok(Self { token, git, files, timeout, _folder: folder })
    }

    /// The seconds that each of the [`OPERATIONS`] takes.
    pub fn round(&mut self, address: &str) -> [Result<f64>; OPERATIONS.len()] {
        let authorization = format!("Bearer {}", self.token);
        let api = Api { address: address.to_owned(), authorization };
        let url = format!("http://{USER}:{}@{address}/{USER}/{NAME}.git", self.token);
        [
            seconds(|| self.read(&api)),
            seconds(|| self.blame(&api)),
            self.clone_from(&url),
            self.push(&url),
            seconds(|| Socket::open(&api, self.timeout)),
        ]
    }

    fn read(&self, api: &Api) -> Result {
        let answer = self.ask(&api.get(&format!("/api/v1/repos/{USER}/{NAME}")))?;
        check("repository", answer["name"].as_str(), Some(NAME))
    }

    fn blame(&mut self, api: &Api) -> Result {
        let file = self.files.pop().ok_or("every file has been blamed")?;
        let answer = self.ask(&api.repository(USER, NAME, &blame_fields(&file)))?;
        let ranges = items(&answer["data"]["repository"]["blame"]).iter();
        let lines: u64 = ranges.filter_map(|range| range["lineCount"].as_u64()).sum();
        check("number of lines", lines, sample::LINES as u64)
    }

    fn clone_from(&self, url: &str) -> Result<f64> {
        let scratch = TempDir::new()?;
        self.time(isolated("git").args(["clone", "-q", "--bare", url]).arg(scratch.path()))
    }

    fn push(&self, url: &str) -> Result<f64> {
        self.git.feed(&["fast-import", "--quiet", "--date-format=now"], |input| {
            let change = format!("M 100644 inline pushed\ndata <<END\n{}\nEND\n", self.files.len());
            Ok(write!(
                input,
                "{}from refs/heads/trunk^0\n{change}",
                sample::commit("trunk", "now")
            )?)
        })?;
        self.time(&mut self.git.command(&["push", "-q", url, "trunk"]))
    }

    fn ask(&self, request: &Request) -> Result<Value> {
        let mut body = Vec::new();
        check("status", read_response(&mut request.start(self.timeout)?, &mut body)?, 200)?;
        refuse_errors(&body)?;
        Ok(serde_json::from_slice(&body)?)
    }

    /// Times a git command, which is killed at the timeout.
    fn time(&self, command: &mut Command) -> Result<f64> {
        seconds(|| {
            let mut git = command.stderr(Stdio::null()).process_group(0).spawn()?;
            let (group, (sender, ended)) = (Pid::from_child(&git), mpsc::channel());
            thread::spawn(move || sender.send(git.wait()));
            let Ok(status) = ended.recv_timeout(self.timeout) else {
                kill_process_group(group, Signal::KILL)?;
                ended.recv()??;
                return Err("git timed out".into());
            };
            check("exit code of git", status?.code(), Some(0))
        })
    }
}
