//! Merges: their results against `git merge-tree`, and their time against it plus a commit.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::{
    Result, check,
    client::{Request, items},
    report::Report,
    subject::Subject,
    timing::{quantile, seconds},
};

/// The merged tree, or the conflicted paths.
type Outcome = std::result::Result<String, BTreeSet<String>>;

pub fn merge(subject: &mut Subject, report: &mut Report) -> Result {
    let repository = Repository { subject, id: subject.ask("id")?["id"].take() };
    let count = subject.options.size(200, 5);
    let filter = ["--min-parents=2", "--max-parents=2", &format!("-{count}"), "HEAD"];
    let log = subject.git.text(&[&["log", "--format=%P"], &filter[..]].concat())?;
    let pairs = log.lines().filter_map(|line| line.split_once(' '));
    let mut pairs = Vec::from_iter(pairs.map(|(ours, theirs)| [ours, theirs].map(str::to_owned)));
    if pairs.is_empty() {
        pairs = (0..count).map(|n| repository.diverge(n)).collect::<Result<_>>()?;
    }
    let (mut ours, mut rival, mut conflicted) = (Vec::new(), Vec::new(), 0);
    for (n, [first, second]) in pairs.iter().enumerate() {
        // `merge` refuses unrelated histories, and makes no commit of a head that is merged already.
        let base = subject.git.text(&["merge-base", first, second]);
        if !base.is_ok_and(|base| base != *second) {
            continue;
        }
        let branch = format!("merge/{n}");
        repository.create_branch(&branch, first)?;
        let (mut found, mut expected) = (None, None);
        let time = seconds(|| Ok(found.replace(repository.merge(&branch, second)?)))?;
        let git = seconds(|| Ok(expected.replace(repository.merge_tree(first, second)?)))?;
        check(&format!("merge of {second} into {first}"), &found, &expected)?;
        if found.is_some_and(|outcome| outcome.is_err()) {
            conflicted += 1;
        } else {
            ours.push(time);
            rival.push(git + repository.commit(&branch, &subject.files[0]).time()?);
        }
    }
    let replayed = format!("{}, {conflicted} with conflicts", ours.len() + conflicted);
    report.note("Merges that give what `git merge-tree` gives", &replayed);
    let rival = ("`git merge-tree` and `createCommit`", quantile(rival, 0.5));
    report.at_most("A clean merge", quantile(ours, 0.5), rival, 1.5);
    Ok(())
}

struct Repository<'a> {
    subject: &'a Subject,
    id: Value,
}

impl Repository<'_> {
    fn mutation(&self, name: &str, arguments: &str, selection: &str) -> Request {
        let field = format!("{name}(repoId: {}, {arguments})", self.id);
        self.subject.server.api.graphql(&format!("mutation {{ {field} {{ {selection} }} }}"))
    }

    fn create_branch(&self, branch: &str, target: &str) -> Result {
        let update = format!(r#"updates: {{ name: "refs/heads/{branch}", target: "{target}" }}"#);
        self.mutation("updateRefs", &update, "name").body().map(drop)
    }

    fn commit(&self, branch: &str, path: &str) -> Request {
        let change = format!("{{ path: {}, text: {branch:?} }}", json!(format!("{path}.new")));
        let arguments = format!(r#"branch: "{branch}", message: "Change", changes: {change}"#);
        self.mutation("createCommit", &arguments, "id")
    }

    /// For a history without merges: the tip, and a new commit on an earlier one.
    fn diverge(&self, n: usize) -> Result<[String; 2]> {
        let branch = format!("topic/{n}");
        self.create_branch(&branch, &self.subject.base)?;
        self.commit(&branch, &branch).body()?;
        Ok([self.subject.tip()?, self.subject.git.text(&["rev-parse", &branch])?])
    }

    fn merge(&self, branch: &str, head: &str) -> Result<Outcome> {
        let arguments = format!(r#"branch: "{branch}", head: "{head}""#);
        let request = self.mutation("merge", &arguments, "commit { tree { id } }");
        let mut body = Vec::new();
        request.connect()?.send_into(&request, &mut body)?;
        let answer: Value = serde_json::from_slice(&body)?;
        let paths = items(&answer["errors"][0]["extensions"]["paths"]);
        match answer["data"]["merge"]["commit"]["tree"]["id"].as_str() {
            Some(tree) => Ok(Ok(tree.to_owned())),
            None if paths.is_empty() => Err(answer.to_string().into()),
            None => Ok(Err(without_labels(paths.iter().filter_map(Value::as_str)))),
        }
    }

    /// It runs after the server's merge, so it may find its objects written. That favours git.
    fn merge_tree(&self, ours: &str, theirs: &str) -> Result<Outcome> {
        let attributes = format!("attr.tree={ours}");
        let flags = ["-c", &attributes, "merge-tree", "--name-only", "--no-messages", ours, theirs];
        let output = self.subject.git.command(&flags).output()?;
        let text = String::from_utf8_lossy(&output.stdout);
        let mut lines = text.lines();
        let tree =
            lines.next().ok_or_else(|| String::from_utf8_lossy(&output.stderr).into_owned())?;
        Ok(if output.status.success() { Ok(tree.to_owned()) } else { Err(without_labels(lines)) })
    }
}

/// A file that a folder displaces ends in `~` and the name of its side.
fn without_labels<'a>(paths: impl Iterator<Item = &'a str>) -> BTreeSet<String> {
    paths.filter_map(|path| path.split('~').next()).map(str::to_owned).collect()
}
