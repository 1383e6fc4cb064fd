//! Sources to import from, on loopback.

use std::{
    io::{BufRead, BufReader, Write},
    net::{TcpListener, TcpStream},
    os::fd::OwnedFd,
    sync::mpsc::{self, Receiver},
    thread,
};

use super::{Caller, Git, PATIENCE, Reply, Repo, Server, Value, eventually};

impl Server {
    /// A server that may import from the others of its test.
    pub fn importer() -> Self {
        Self::start_with(&[("allow-private-targets", "true")])
    }
}

impl Caller {
    /// Starts a private import. `more` holds further arguments.
    pub fn try_import(&self, name: &str, url: &str, more: &str) -> Reply {
        let arguments = format!("name: {name:?}, visibility: PRIVATE, cloneUrl: {url:?} {more}");
        self.mutate(&format!("createRepository({arguments}) {{ {} status }}", Repo::FIELDS))
    }

    /// Waits for an import to end, and returns its `failure`.
    pub fn failure_of(&self, repo: &Repo) -> Value {
        let state = || self.read(repo, "status failure").value();
        eventually("the import ends", || state()["status"] != "INITIALIZING");
        let mut state = state();
        assert_eq!(state["status"] == "READY", state["failure"].is_null(), "{state}");
        state["failure"].take()
    }

    /// Imports, and waits until that has succeeded.
    #[track_caller]
    pub fn import(&self, name: &str, url: &str, more: &str) -> Repo {
        let repo = Repo::of(&self.try_import(name, url, more).value());
        assert_eq!(self.failure_of(&repo), Value::Null);
        repo
    }

    /// Every ref, and the branch that HEAD names, as git sees them.
    pub fn listing(&self, repo: &Repo) -> String {
        Git::nowhere().run(&format!("ls-remote --symref {}", self.remote(repo)))
    }
}

/// A port whose connections wait until the test answers them.
pub struct Upstream {
    pub address: String,
    connections: Receiver<TcpStream>,
}

impl Upstream {
    pub fn listen() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap().to_string();
        let (sender, connections) = mpsc::channel();
        thread::spawn(move || listener.incoming().try_for_each(|next| sender.send(next.unwrap())));
        Self { address, connections }
    }

    pub fn accept(&self) -> TcpStream {
        self.connections.recv_timeout(PATIENCE).expect("somebody connects")
    }

    pub fn was_dialled(&self) -> bool {
        self.connections.try_recv().is_ok()
    }

    /// Answers one HTTP request with this status line and these headers, and returns its head.
    pub fn answer(&self, response: &str) -> String {
        let mut stream = self.accept();
        let lines = BufReader::new(&stream).lines().map(Result::unwrap);
        let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
        write!(stream, "HTTP/1.1 {response}\r\nContent-Length: 0\r\nConnection: close\r\n\r\n")
            .unwrap();
        head.join("\n")
    }

    /// Serves one connection by the git protocol, where `git` lies at `/.git`.
    pub fn serve(&self, git: &Git) {
        let socket = OwnedFd::from(self.accept());
        let mut daemon = git.command("daemon --inetd --export-all --log-destination=none");
        daemon.arg(format!("--base-path={}", git.path().display()));
        daemon.stdin(socket.try_clone().unwrap()).stdout(socket).status().unwrap();
    }
}
