//! What `createCommit` costs with more changes, and with webhooks.

use std::{
    io::{self, BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    sync::mpsc::{self, Receiver},
    thread,
    time::Duration,
};

use serde_json::{Value, json};

use super::TrialServer;
use crate::{
    Options, Result, check,
    git::Git,
    process::time_until_idle,
    report::Report,
    timing::{REPEATS, medians},
};

const WEBHOOKS: usize = 50;
const TIMEOUT: Duration = Duration::from_secs(30);

/// A repository with one commit.
struct Repository<'a> {
    server: &'a TrialServer,
    git: Git,
    id: i64,
}

impl<'a> Repository<'a> {
    fn create(server: &'a TrialServer, name: &str) -> Result<Self> {
        let repository =
            Self { server, git: server.create(name)?, id: server.repository_id(name)? };
        repository.change_file(0)?;
        Ok(repository)
    }

    /// The seconds that a commit takes.
    fn commit(&self, changes: Vec<Value>) -> Result<f64> {
        let query = r#"mutation($id: Int!, $changes: [FileChangeInput!]!) {
            createCommit(repoId: $id, branch: "trunk", message: "Change", changes: $changes) { id }
        }"#;
        let variables = json!({ "id": self.id, "changes": changes });
        self.server.api.post("/query", &json!({ "query": query, "variables": variables })).time()
    }

    fn change_file(&self, version: usize) -> Result<f64> {
        self.commit(vec![json!({ "path": "file", "text": version.to_string() })])
    }

    /// The seconds to add `count` files to one folder, and to delete them.
    fn add_and_delete(&self, count: usize) -> Result<[f64; 2]> {
        let paths = || (0..count).map(|n| format!("folder/file{n}"));
        let files = || self.git.text(&["ls-tree", "-r", "trunk", "folder"]);
        let add =
            self.commit(paths().map(|path| json!({ "path": path, "text": "x" })).collect())?;
        check("number of files", files()?.lines().count(), count)?;
        let delete = paths().map(|path| json!({ "path": path, "delete": true }));
        let delete = self.commit(delete.collect())?;
        check("number of files", files()?.lines().count(), 0)?;
        Ok([add, delete])
    }
}

pub fn changes(options: &Options, report: &mut Report) -> Result {
    let (server, few) = (TrialServer::start(options)?, options.size(1000, 50));
    let repository = Repository::create(&server, "changes")?;
    let [add_few, delete_few, add, delete] = medians(options.rounds(), || {
        let [add_few, delete_few] = repository.add_and_delete(few)?;
        let [add, delete] = repository.add_and_delete(few * 10)?;
        Ok([add_few, delete_few, add, delete])
    })?;
    for (verb, large, small) in [("adds", add, add_few), ("deletes", delete, delete_few)] {
        let work = format!("A commit that {verb} {} files in one folder", few * 10);
        report.at_most(&work, large, (&format!("{few} files"), small), 15.0);
    }
    Ok(())
}

pub fn webhooks(options: &Options, report: &mut Report) -> Result {
    let server = TrialServer::start(options)?;
    let (hooked, plain) =
        (Repository::create(&server, "hooked")?, Repository::create(&server, "plain")?);
    // The first commit's event must not reach the webhooks.
    let settle = || -> Result<f64> {
        Ok(time_until_idle(server.id()?, TIMEOUT).ok_or("the server stays busy")?)
    };
    settle()?;
    let (url, deliveries) = receiver()?;
    for n in 0..WEBHOOKS {
        let config = format!(
            r#"repositoryID: {}, url: "{url}/{n}", events: [GIT_POST_RECEIVE],
               query: "{{ webhook {{ uuid }} }}""#,
            hooked.id
        );
        let create = format!("mutation {{ createGitWebhook(config: {{ {config} }}) {{ id }} }}");
        server.api.graphql(&create).body()?;
    }
    let mut version = 0;
    let [without, with] = medians(options.size(REPEATS, 1), || {
        version += 1;
        // Each starts on an idle server, or deliveries would slow the commit that has none.
        settle()?;
        let without = plain.change_file(version)?;
        settle()?;
        let with = hooked.change_file(version)?;
        for _ in 0..WEBHOOKS {
            deliveries.recv_timeout(TIMEOUT).map_err(|_| "a delivery did not come")??;
        }
        Ok([without, with])
    })?;
    report.at_most(&format!("A commit with {WEBHOOKS} webhooks"), with, ("without", without), 1.25);
    Ok(())
}

/// A receiver of webhooks on loopback: its URL, and a message for each delivery.
fn receiver() -> Result<(String, Receiver<io::Result<()>>)> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let url = format!("http://{}", listener.local_addr()?);
    let (sender, deliveries) = mpsc::channel();
    thread::spawn(move || {
        listener.incoming().try_for_each(|stream| sender.send(stream.and_then(acknowledge)))
    });
    Ok((url, deliveries))
}

fn acknowledge(stream: TcpStream) -> io::Result<()> {
    let (mut request, mut length) = (BufReader::new(&stream), 0);
    for line in request.by_ref().lines() {
        let line = line?.to_ascii_lowercase();
        if line.is_empty() {
            break;
        }
        if let Some(value) = line.strip_prefix("content-length:") {
            length = value.trim().parse().map_err(io::Error::other)?;
        }
    }
    io::copy(&mut request.take(length), &mut io::sink())?;
    (&stream).write_all(b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\nConnection: close\r\n\r\n")
}
