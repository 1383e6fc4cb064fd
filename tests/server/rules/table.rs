//! Each kind of rule, by every path, for each kind of caller.

use std::collections::HashMap;

use super::{
    paths::{Attempt, Effect, PATHS, Path},
    *,
};
use crate::{
    ssh::{self, Key},
    tokens::ONLY_REFS,
};

/// Each makes one demand, of the branches and tags in the folder of its name.
const RULES: [(&str, &str); 5] = [
    ("force", "blockDeletion: false"),
    ("deletion", "blockForcePush: false"),
    ("linear", "blockForcePush: false, blockDeletion: false, linearHistory: true"),
    ("checks", r#"blockForcePush: false, blockDeletion: false, requiredChecks: "ci""#),
    ("role", r#"blockForcePush: false, blockDeletion: false, minimumRole: ADMIN, allow: "friend""#),
];

struct Member {
    title: &'static str,
    credential: Credential,
    /// Whether they are an admin or are allowed by name.
    is_trusted: bool,
}

enum Credential {
    Token(Caller),
    Ssh(Key),
}

/// What the manual promises, worked out without the server's own rule.
fn refuses(rule: &str, path: &Path, member: &Member) -> bool {
    match rule {
        "force" => path.effect == Effect::Force,
        "deletion" => path.effect == Effect::Delete,
        "linear" => path.effect == Effect::Merge,
        "checks" => path.effect != Effect::Delete && !path.is_checked,
        _ => !member.is_trusted,
    }
}

struct Cell<'a> {
    rule: &'static str,
    path: &'static Path,
    member: &'a Member,
    /// Of a ref that no other cell touches.
    name: String,
}

/// Where a rule has nothing against a path, one caller shows that.
fn cells(members: &[Member]) -> Vec<Cell<'_>> {
    let mut cells = Vec::new();
    for path in PATHS {
        let is_push = matches!(path.attempt, Attempt::Push(_));
        let can_try = |it: &&Member| is_push || matches!(it.credential, Credential::Token(_));
        for (rule, _) in RULES {
            let count = if refuses(rule, path, &members[0]) { members.len() } else { 1 };
            for member in members[..count].iter().filter(can_try) {
                cells.push(Cell { rule, path, member, name: format!("{rule}/{}", cells.len()) });
            }
        }
    }
    cells
}

/// The fork `owner/demo` of `owner/source`, with the history that [`PATHS`] describes.
struct World {
    server: Server,
    owner: Caller,
    source: Repo,
    repo: Repo,
    git: Git,
    base: String,
}

impl World {
    fn new() -> Self {
        let (server, git) = (ssh::start(&[]), Git::with_readme());
        let children = [("base", "trunk"), ("side", "trunk"), ("green-side", "trunk")];
        for (branch, parent) in children.into_iter().chain([("ahead", "base"), ("green", "base")]) {
            git.run(&format!("switch --create {branch} {parent}"));
            git.commit(branch, "text\n");
        }
        git.run("switch --create merged ahead");
        git.run("merge green");
        let owner = server.user("owner");
        let source = owner.create("source", "PUBLIC");
        git.push(&owner.remote(&source));
        let fork = format!(r#"forkRepository(repoId: $id, name: "demo") {{ {} }}"#, Repo::FIELDS);
        let repo = Repo::of(&owner.change(&source, &fork).value());
        for commit in ["green", "green-side"] {
            report(&owner, &repo, &git.id(commit), "ci", "SUCCESS");
        }
        Self { base: git.id("base"), server, owner, source, repo, git }
    }

    /// The first has the least rights.
    fn members(&self) -> Vec<Member> {
        let [writer, friend] = ["writer", "friend"].map(|name| {
            let user = self.server.user(name);
            self.owner.grant(&self.repo, name, "WRITE").value();
            user
        });
        let (own_key, deploy_key) = (Key::of(&self.server, &friend), Key::new(&self.server, "ci"));
        let key = format!("repo: {:?}, mode: RW, key: {:?}", self.repo.rid, deploy_key.public());
        self.owner.mutate(&format!("createDeployKey({key}) {{ id }}")).value();
        let members = [
            ("a writer", Credential::Token(writer), false),
            ("an allowed writer", Credential::Token(friend), true),
            ("the owner", Credential::Token(self.owner.clone()), true),
            ("a site admin", Credential::Token(self.server.admin()), true),
            ("an allowed writer over SSH", Credential::Ssh(own_key), true),
            ("a deploy key", Credential::Ssh(deploy_key), false),
        ];
        members
            .map(|(title, credential, is_trusted)| Member { title, credential, is_trusted })
            .into()
    }

    /// Makes the refs that the cells start from, and then the rules.
    fn prepare(&self, cells: &[Cell]) {
        let (mut ours, mut theirs) = (String::new(), String::new());
        for Cell { path, name, .. } in cells {
            let call = format!("{:?}", path.attempt);
            if path.effect != Effect::Create {
                ours += &format!(" base:refs/heads/{name}");
            }
            if call.contains("SPARE") {
                ours += &format!(" base:refs/heads/spare-{name}");
            }
            if call.contains("syncFork") || call.contains("merge-upstream") {
                theirs += &format!(" ahead:refs/heads/{name}");
            }
        }
        for (repo, refspecs) in [(&self.repo, ours), (&self.source, theirs)] {
            self.git.run(&format!("push --atomic {}{refspecs}", self.owner.remote(repo)));
        }
        for (rule, members) in RULES {
            set_rule(&self.owner, &self.repo, &format!("refs/*/{rule}/*"), members).value();
        }
    }

    /// The error is what the caller was told.
    fn attempt(&self, Cell { rule, path, member, name }: &Cell) -> Result<(), String> {
        let fill = |text: &str| {
            text.replace("SPARE", "spare-NAME").replace("NAME", name).replace("OLD_ID", &self.base)
        };
        let run = |mut git: std::process::Command| {
            let output = git.output().unwrap();
            let said = String::from_utf8_lossy(&output.stderr).into_owned();
            if output.status.success() { Ok(()) } else { Err(said) }
        };
        match (&path.attempt, &member.credential) {
            (Attempt::Push(refspec), Credential::Token(caller)) => {
                let remote = caller.remote(&self.repo);
                run(self.git.command(&format!("push {remote} {}", fill(refspec))))
            }
            (Attempt::Push(refspec), Credential::Ssh(key)) => {
                let remote = ssh::remote(&self.server, &self.repo.path);
                run(key.git(&self.git, &format!("push {remote} {}", fill(refspec))))
            }
            (Attempt::Change(field), Credential::Token(caller)) => {
                let field = self.with_draft(fill(field), name);
                let reply = caller.change(&self.repo, &format!("{field} {{ __typename }}"));
                if reply.is_ok() {
                    return Ok(());
                }
                if !reply.message().contains(ONLY_REFS) {
                    assert_eq!(refusing_rule(&reply), format!("refs/*/{rule}/*"), "{field}");
                }
                Err(reply.message())
            }
            (Attempt::Rest(route, body), Credential::Token(caller)) => {
                let route = route.replace("{owner}/{repo}", &self.repo.path);
                let reply = caller.rest(&format!("{route} {}", fill(body)));
                if reply.status == 200 { Ok(()) } else { Err(text(&reply.json(403)["message"])) }
            }
            (_, Credential::Ssh(_)) => unreachable!("a key can only push"),
        }
    }

    /// Makes the draft that `field` names, if it names one.
    fn with_draft(&self, field: String, tag: &str) -> String {
        if !field.contains("DRAFT") {
            return field;
        }
        let create = format!("createRelease(repoId: $id, tag: {tag:?}, draft: true) {{ id }}");
        field.replace("DRAFT", &self.owner.change(&self.repo, &create).value()["id"].to_string())
    }

    /// What the branch or the tag of each name holds.
    fn refs(&self) -> HashMap<String, String> {
        let lines = self.git.lines(&format!("ls-remote --refs {}", self.owner.remote(&self.repo)));
        let entry = |line: &String| {
            let (id, name) = line.split_once('\t').unwrap();
            (name.splitn(3, '/').last().unwrap().to_owned(), id.to_owned())
        };
        lines.iter().map(entry).collect()
    }
}

#[test]
fn every_rule_holds_on_every_path_for_every_caller() {
    let world = World::new();
    let members = world.members();
    let cells = cells(&members);
    world.prepare(&cells);
    let before = world.refs();
    let outcomes = Vec::from_iter(cells.iter().map(|cell| world.attempt(cell)));
    let after = world.refs();

    let mut wrong = Vec::new();
    for (Cell { rule, path, member, name }, outcome) in cells.iter().zip(outcomes) {
        let has_moved = before.get(name) != after.get(name);
        let refusal = format!("/{name} is protected: the rule refs/*/{rule}/* ");
        let is_right = match (refuses(rule, path, member), &outcome) {
            (true, Err(said)) => said.contains(&refusal) && !has_moved,
            (false, Ok(())) => has_moved,
            _ => false,
        };
        if !is_right {
            wrong.push(format!("{rule} / {:?} / {}: {outcome:?}", path.attempt, member.title));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_token_is_held_to_its_refs_on_every_path() {
    let world = World::new();
    // One of the rules names them.
    world.server.user("friend");
    let flags = format!("--scopes {ALL_SCOPES} --ref refs/*/its/* --ref refs/heads/spare-*/*");
    let credential = Credential::Token(world.server.token("owner", &flags));
    let member = &Member { title: "a token for chosen refs", credential, is_trusted: true };
    // Such a token changes no release, whatever the tag, as `tokens/walk.rs` shows.
    let paths = PATHS.iter().filter(|path| !format!("{:?}", path.attempt).contains("Release"));
    let cells = paths.enumerate().flat_map(|(row, path)| {
        ["its", "other"].map(|rule| Cell { rule, path, member, name: format!("{rule}/{row}") })
    });
    let cells = Vec::from_iter(cells);
    world.prepare(&cells);
    let before = world.refs();
    let outcomes = Vec::from_iter(cells.iter().map(|cell| world.attempt(cell)));
    let after = world.refs();
    for (Cell { rule, path, name, .. }, outcome) in cells.iter().zip(outcomes) {
        let has_moved = before.get(name) != after.get(name);
        assert_eq!(has_moved, *rule == "its", "{:?}: {outcome:?}", path.attempt);
        assert!(
            has_moved || outcome.is_err_and(|said| said.contains(ONLY_REFS) && said.contains(name))
        );
    }
}
