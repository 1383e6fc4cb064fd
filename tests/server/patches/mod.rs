//! `applyPatch`, with `git am` as the oracle.

mod refusals;
mod saved;

use crate::support::*;

/// All that `git am` keeps of a commit.
const KEPT: &str = "log --format=%T%n%an%n%ae%n%aI%n%B";

struct Site {
    server: Server,
    alice: Caller,
    repo: Repo,
}

impl Site {
    fn new() -> Self {
        let server = Server::start_with(&[("max-request-time", "5m")]);
        let alice = server.user("alice");
        Self { repo: alice.create("demo", "PRIVATE"), server, alice }
    }

    /// Puts `branch` at a revision of `git`.
    fn reset(&self, git: &Git, revision: &str, branch: &str) {
        let remote = self.alice.remote(&self.repo);
        git.run(&format!("push --force {remote} {revision}:refs/heads/{branch}"));
    }

    /// `more` holds further arguments.
    fn apply(&self, branch: &str, patch: &str, more: &str) -> Reply {
        let arguments = format!("repoId: {}, branch: {branch:?}, {more}", self.repo.id);
        let field = format!("applyPatch({arguments} patch: $patch) {{ oldId commit {{ id }} }}");
        let document = format!("mutation ($patch: String!) {{ {field} }}");
        self.alice.graphql(&document, json!({ "patch": patch }))
    }

    /// git, run in the server's own copy.
    fn git(&self, words: &str) -> String {
        Git::nowhere().command(words).current_dir(self.server.directory(&self.repo)).ok()
    }
}

/// The exact output of a command that prints a patch.
fn printed(git: &Git, words: &str) -> String {
    String::from_utf8(git.command(words).bytes()).unwrap()
}

#[test]
fn seeded_series_give_what_git_am_gives() {
    let site = Site::new();
    let (mut applied, mut refused) = (0, 0);
    for seed in 0..16 {
        let git = Git::with_diverged_branches(seed);
        let mailbox = printed(&git, "format-patch --stdout base..dev");
        for start in ["base", "trunk"] {
            let (branch, old) = (format!("{start}-{seed}"), git.id(start));
            site.reset(&git, start, &branch);
            git.run(&format!("checkout --force --detach {start}"));
            let reply = site.apply(&branch, &mailbox, "");
            if git.command("am").input(&mailbox).succeeds() {
                assert_eq!(reply.value()["oldId"], old, "{branch}");
                assert_eq!(site.git(&format!("{KEPT} {branch}")), git.run(KEPT), "{branch}");
                applied += 1;
            } else {
                let number = git.lines(&format!("rev-list {start}..HEAD")).len() + 1;
                assert_eq!(reply.refusal(), "CONFLICT PATCH_FAILED", "{branch}: {}", reply.body);
                assert_contains(&reply.message(), &format!("patch {number} (\"Change "));
                assert_eq!(site.git(&format!("rev-parse {branch}")), old);
                git.run("am --quit");
                refused += 1;
            }
        }
    }
    assert!(applied > 12 && refused > 4, "{applied} applied, and {refused} were refused");
    assert_eq!(site.git("fsck --strict --unreachable"), "");
}

#[test]
fn a_series_begins_an_empty_repository_and_a_plain_diff_is_the_callers() {
    let (site, git) = (Site::new(), Git::with_readme());
    let root = site.apply("trunk", &printed(&git, "format-patch --stdout --root"), "").value();
    assert_eq!(root["oldId"], "0".repeat(40));
    assert_eq!(site.git(KEPT), git.run(KEPT));
    assert_eq!(site.git("log --format=%cn"), "alice");

    git.commit("README.md", "# Changed\n");
    let diff = printed(&git, "diff HEAD~ HEAD");
    let stale = format!(r#"message: "m", expectedHead: "{}""#, git.id("HEAD"));
    assert_eq!(site.apply("trunk", &diff, &stale).refusal(), "CONFLICT REF_CHANGED");
    assert_eq!(site.apply("trnuk", &diff, r#"message: "m""#).refusal(), "INVALID branch");
    let more = format!(r#"message: "Edit\r\n\r\nWhy", expectedHead: {}"#, root["commit"]["id"]);
    site.apply("trunk", &diff, &more).value();
    let expected = format!("{}:alice:Edit\n\nWhy", git.id("HEAD^{tree}"));
    assert_eq!(site.git("log -1 --format=%T:%an:%B"), expected);
    assert!(!site.git("log -1 --format=%ae%ce").contains("example.com"));
}

#[test]
fn no_filter_runs_and_no_attribute_changes_a_file() {
    let (site, git) = (Site::new(), Git::init());
    git.commit(".gitattributes", "* filter=fail merge=fail diff=fail text ident\n");
    site.reset(&git, "HEAD", "trunk");
    site.git("config filter.fail.clean false");
    site.git("config filter.fail.smudge false");
    site.git("config filter.fail.required true");
    let diff = "--- /dev/null\n+++ b/a\n@@ -0,0 +1,2 @@\n+$Id: kept $ \r\n+end\n";
    site.apply("trunk", diff, r#"message: "m""#).value();
    assert_eq!(site.git("cat-file blob trunk:a"), "$Id: kept $ \r\nend");
}

#[test]
fn the_example_sends_a_saved_file() {
    let (site, git) = (Site::new(), Git::with_readme());
    site.reset(&git, "HEAD", "trunk");
    git.commit("README.md", "\"Grüße\" \\ $HOME\n");
    git.run("format-patch -1 --output=saved.patch");
    git.write("latin1.patch", b"--- /dev/null\n+++ b/a\n@@ -0,0 +1 @@\n+\xfc\n");
    let send = |file| {
        let mut script = git.program("sh");
        script.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/apply-patch.sh"));
        script.env("SPINNEY_URL", site.server.url("")).env("SPINNEY_TOKEN", site.alice.token());
        script.args([site.repo.id.to_string().as_str(), "trunk", file]);
        script
    };
    assert_eq!(send("saved.patch").ok(), site.git("rev-parse trunk"));
    assert_contains(&send("saved.patch").fails(), "README.md: patch does not apply");
    assert_contains(&send("latin1.patch").arg("Add a").fails(), "not UTF-8");
    assert_eq!(site.git(KEPT), git.run(KEPT));
}
