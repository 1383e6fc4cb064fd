//! What each strategy does where generated histories rarely lead.

use super::{Hosted, conflicted_paths, diverged, git_reads_attributes};
use crate::support::*;

#[test]
fn a_branch_that_is_behind_moves_as_its_strategy_says() {
    let server = Server::start();
    let git = diverged(&[], &[], &[("new", "1")]);
    let strategies = ["MERGE", "FAST_FORWARD", "SQUASH", "REBASE"];
    strategies.iter().for_each(|name| drop(git.run(&format!("branch {name} base"))));
    let (base, dev) = (git.id("base"), git.id("dev"));
    let hosted = Hosted::new(&server, &server.user("alice"), "demo", git);
    let parents = [format!("{base} {dev}"), base.clone(), base.clone(), base.clone()];
    for (name, parents) in strategies.into_iter().zip(parents) {
        let arguments = format!(r#"branch: "{name}", head: "dev", strategy: {name}"#);
        let update = hosted.call("merge", &arguments).value();
        let tip = hosted.stored(&format!("rev-parse {name}"));
        let expected = json!({
            "changed": true,
            "oldId": base,
            "commit": { "id": tip },
            "ref": { "name": format!("refs/heads/{name}"), "target": tip },
            "repository": { "id": hosted.repo.id },
        });
        assert_eq!(update, expected);
        assert_eq!(hosted.stored(&format!("log -1 --format=%P {name}")), parents);
        assert_eq!(tip == dev, matches!(name, "FAST_FORWARD" | "REBASE"), "{name}");

        let again = hosted.call("merge", &arguments).value();
        assert_eq!((&again["changed"], &again["oldId"]), (&json!(false), &json!(tip)), "{name}");
    }
}

#[test]
fn a_merge_takes_a_message_and_an_author() {
    let server = Server::start();
    let git = diverged(&[], &[("a", "1")], &[("b", "2")]);
    git.run("branch other");
    git.run("tag v1 dev");
    let hosted = Hosted::new(&server, &server.user("alice"), "demo", git);
    let author = r#"{ name: "Bob", email: "bob@example.com", time: "2020-01-02T03:04:05+06:00" }"#;
    let arguments = format!(r#"branch: "trunk", head: "dev", message: "Ship", author: {author}"#);
    hosted.call("merge", &arguments).value();
    let shown = hosted.stored("log -1 --format=%B%an,%ae,%aI,%cn trunk");
    assert_eq!(shown, "Ship\nBob,bob@example.com,2020-01-02T03:04:05+06:00,alice");

    hosted.call("merge", r#"branch: "other", head: "v1""#).value();
    assert_eq!(hosted.stored("log -1 --format=%B other"), "Merge tag 'v1' into other");
}

#[test]
fn a_rebase_drops_and_keeps_the_commits_that_git_does() {
    let server = Server::start();
    let git = diverged(&[], &[("a", "1"), ("b", "2")], &[("kept", "3")]);
    git.commit("same", "4");
    git.commit("same", "changed since");
    git.run("checkout dev");
    git.commit("same", "4");
    git.write("a", "1");
    git.commit_all("Becomes empty");
    git.commit_all("Empty from the start");
    git.write("latin", "5");
    git.run("add latin");
    git.command("-c i18n.commitEncoding=ISO-8859-1 commit --file=-").input(b"Caf\xe9\n").bytes();
    let hosted = Hosted::new(&server, &server.user("alice"), "demo", git);

    hosted.call("merge", r#"branch: "trunk", head: "dev", strategy: REBASE"#).value();
    hosted.git.run("rebase trunk");
    let log = "log --format=%T,%an,%aI,%s";
    assert_eq!(hosted.stored(&format!("{log} trunk")), hosted.git.run(log));
    let subjects = hosted.stored("log -4 --format=%s,%e trunk");
    assert_eq!(subjects, "Café,ISO-8859-1\nEmpty from the start,\nChange dev,\nWrite same,");
}

#[test]
fn a_root_commit_is_picked_and_reverted() {
    let server = Server::start();
    let git = Git::with_readme();
    git.run("switch --orphan pages");
    git.commit("index.html", "<p>");
    let hosted = Hosted::new(&server, &server.user("alice"), "demo", git);
    let files = || hosted.stored("ls-tree --name-only trunk");

    hosted.call("cherryPick", r#"branch: "trunk", commit: "pages""#).value();
    assert_eq!(files(), "README.md\nindex.html");
    let again = hosted.call("cherryPick", r#"branch: "trunk", commit: "pages""#).value();
    assert_eq!(again["changed"], false);
    hosted.call("revert", r#"branch: "trunk", commit: "pages", message: "Undo""#).value();
    hosted.call("revert", r#"branch: "trunk", commit: "trunk~2""#).value();
    assert_eq!(files(), "");
    hosted.call("revert", r#"branch: "trunk", commit: "trunk""#).value();
    let subjects = hosted.stored("log -3 --format=%s trunk");
    assert_eq!(subjects, "Reapply \"Write README.md\"\nRevert \"Write README.md\"\nUndo");
    hosted.stored("fsck --strict");
}

#[test]
fn attributes_choose_built_in_drivers_and_run_nothing() {
    if !git_reads_attributes() {
        return;
    }
    let server = Server::start();
    let ran = server.file("ran");
    let attributes = "log merge=union\nlock -merge\nother merge=own filter=own\n";
    let config = format!(
        "[merge \"own\"]\ndriver = touch {0}\n[filter \"own\"]\nclean = touch {0}\n",
        ran.display()
    );
    let lines = "1\n2\n3\n4\n5\n";
    let [first, last] = ["1", "5"].map(|line| lines.replace(line, "changed"));
    let git = diverged(
        &[
            (".gitattributes", attributes),
            (".gitconfig", &config),
            ("config", &config),
            ("log", ""),
            ("lock", lines),
            ("other", lines),
        ],
        &[("log", "trunk\n"), ("lock", &first), ("other", &first)],
        &[("log", "dev\n"), ("lock", &last), ("other", &last)],
    );
    let hosted = Hosted::new(&server, &server.user("alice"), "demo", git);
    let arguments = r#"branch: "trunk", head: "dev""#;
    assert_eq!(conflicted_paths(&hosted.call("merge", arguments)), ["lock"]);
    let keep = r#"resolutions: { path: "lock", moveFrom: "lock" }"#;
    hosted.call("merge", &format!("{arguments}, {keep}")).value();

    hosted.git.fails("merge dev");
    hosted.git.run("add lock");
    assert_eq!(hosted.stored("rev-parse trunk^{tree}"), hosted.git.run("write-tree"));
    assert_eq!(hosted.stored("show trunk:log"), "trunk\ndev");
    assert!(!ran.exists());
}
