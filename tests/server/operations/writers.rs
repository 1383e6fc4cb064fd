//! A load of mixed writers, who remember all that they were told had happened.

use std::{
    sync::{
        Mutex,
        atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed},
    },
    thread,
};

use reqwest::Method;

use crate::support::*;

#[derive(Default, Clone)]
pub struct Promises {
    pushed: Vec<String>,
    committed: Vec<String>,
    forked: Vec<String>,
    created: Vec<String>,
    deleted: Vec<String>,
    pub failures: Vec<String>,
}

impl Promises {
    fn counts(&self) -> [usize; 4] {
        [&self.pushed, &self.committed, &self.forked, &self.deleted].map(Vec::len)
    }

    /// The ids that refs were moved to.
    pub fn commits(&self) -> impl Iterator<Item = &String> {
        self.pushed.iter().chain(&self.committed)
    }

    #[track_caller]
    pub fn assert_kept(&self, alice: &Caller, repo: &Repo) {
        assert!(!self.counts().contains(&0));
        let history = Git::clone_of(&alice.remote(repo)).run("rev-list --all");
        assert_eq!(self.commits().find(|id| !history.contains(*id)), None);
        let live = alice
            .all("repositories(cursor: $cursor) { cursor results { fullName HEAD { target } } }");
        let find = |name: &str| live.as_array().unwrap().iter().find(|it| it["fullName"] == name);
        let is_whole = |fork: &Value| history.contains(&text(&fork["HEAD"]["target"]));
        assert_eq!(self.forked.iter().find(|name| !find(name).is_some_and(is_whole)), None);
        assert_eq!(self.created.iter().find(|name| find(name).is_none()), None);
        assert_eq!(self.deleted.iter().find(|name| find(name).is_some()), None);
    }
}

/// In equal numbers they push, commit to one branch, fork, and create and delete.
pub struct Writers {
    repo: Repo,
    /// One for each writer who pushes.
    clones: Vec<Git>,
    names: AtomicUsize,
    promises: Mutex<Promises>,
}

pub fn mutate(caller: &Caller, field: &str) -> Result<Value, String> {
    let request = caller.request(Method::POST, "/query");
    let reply = request.json(&json!({ "query": format!("mutation {{ it: {field} }}") })).send();
    let reply: Value = reply.and_then(|reply| reply.json()).map_err(|error| error.to_string())?;
    Some(reply["data"]["it"].clone()).filter(|it| !it.is_null()).ok_or_else(|| reply.to_string())
}

impl Writers {
    pub fn new(count: usize, repo: &Repo) -> Self {
        let clones = (0..count / 4).map(|_| Git::with_readme()).collect();
        Self { repo: repo.clone(), clones, names: 0.into(), promises: Mutex::default() }
    }

    pub fn promises(&self) -> Promises {
        self.promises.lock().unwrap().clone()
    }

    /// They write through `nodes` for the length of `meanwhile`, and each at least once.
    pub fn work<T>(&self, nodes: &[Caller], meanwhile: impl FnOnce() -> T) -> T {
        /// Stops them also when `meanwhile` fails.
        struct Stop<'a>(&'a AtomicBool);
        impl Drop for Stop<'_> {
            fn drop(&mut self) {
                self.0.store(true, Relaxed);
            }
        }
        let is_over = &AtomicBool::new(false);
        thread::scope(|scope| {
            for writer in 0..4 * self.clones.len() {
                scope.spawn(move || {
                    for caller in nodes.iter().cycle().skip(writer / 4) {
                        if let Err(failure) = self.write(writer, caller) {
                            self.promises.lock().unwrap().failures.push(failure);
                        }
                        if is_over.load(Relaxed) {
                            break;
                        }
                    }
                });
            }
            let _stop = Stop(is_over);
            meanwhile()
        })
    }

    /// Waits for `more` writes of each kind, so that a slow machine tests as much as a fast one.
    pub fn await_writes(&self, more: usize) {
        let counts = || self.promises.lock().unwrap().counts();
        for _ in 0..more {
            let before = counts();
            eventually("each kind of writer succeeds", || {
                counts().iter().zip(before).all(|(now, before)| *now > before)
            });
        }
    }

    fn write(&self, writer: usize, caller: &Caller) -> Result<(), String> {
        let id = self.repo.id;
        let name = format!("n{id}-{}", self.names.fetch_add(1, Relaxed));
        let promises = || self.promises.lock().unwrap();
        match writer % 4 {
            0 => {
                let git = &self.clones[writer / 4];
                let commit = git.commit("pushed", name);
                let push = format!("push {} HEAD:writer-{writer}", caller.remote(&self.repo));
                let output = git.command(&push).output().unwrap();
                if !output.status.success() {
                    return Err(String::from_utf8_lossy(&output.stderr).into_owned());
                }
                promises().pushed.push(commit);
            }
            1 => {
                let changes = format!(r#"changes: {{ path: "committed", text: {name:?} }}"#);
                let arguments =
                    format!(r#"repoId: {id}, branch: "trunk", message: "m", {changes}"#);
                let commit = mutate(caller, &format!("createCommit({arguments}) {{ id }}"))?;
                promises().committed.push(text(&commit["id"]));
            }
            2 => {
                mutate(caller, &format!("forkRepository(repoId: {id}, name: {name:?}) {{ id }}"))?;
                promises().forked.push(format!("alice/{name}"));
            }
            _ => {
                let create = |name: &str| {
                    mutate(
                        caller,
                        &format!("createRepository(name: {name:?}, visibility: PRIVATE) {{ id }}"),
                    )
                };
                create(&format!("{name}-kept"))?;
                promises().created.push(format!("alice/{name}-kept"));
                let id = &create(&name)?["id"];
                mutate(caller, &format!("deleteRepository(id: {id}) {{ id }}"))?;
                promises().deleted.push(format!("alice/{name}"));
            }
        }
        Ok(())
    }
}
