//! The log's filter by author.

use super::*;

const MAILMAP: &str = "\
# Renamed, moved, both, and one of two who share an address.
Roberta <bob@old.example>
<carol@new.example> <CAROL@old.example>
David <david@new.example> <dave@old.example>
Erin <erin@new.example> root <root@old.example>
";

fn history() -> Git {
    let git = Git::with_readme();
    for _ in 0..2 {
        for name in ["Bob", "Carol", "Dave", "Root"] {
            let author = format!("{name} <{}@old.example>", name.to_lowercase());
            append(&git, &[author.as_bytes()], b"\nWork\n");
        }
        append(&git, &[b"Frank <root@old.example>"], b"\nWork\n");
    }
    append(&git, &[b"Grace <grace@example.com>", b"Frank <frank@example.com>"], b"\nTogether\n");
    git
}

#[test]
fn authors_are_matched_through_the_mailmap_of_head() {
    let git = history();
    git.run("branch before");
    let (_server, alice, repo) = host(&git);
    let assert_as_git = || {
        for author in ["roberta", "Bob <", "new.example", "old.example", "Dave", "Erin", "Frank"] {
            let expected = git.command("log -i -F --format=%H before --author").arg(author).ok();
            let log =
                format!(r#"log(from: "before", author: {author:?}, count: 1, cursor: $cursor)"#);
            let found = alice.all(&repo.select(&format!("{log} {{ cursor results {{ id }} }}")));
            assert_eq!(column(&found, "id").join("\n"), expected, "{author}");
            let query = format!("sha=before&author={}", author.replace(" <", "%20%3C"));
            let found = alice.fetch(&format!("{API}/commits?{query}"));
            assert_eq!(column(&found, "sha").join("\n"), expected, "{author}");
        }
    };
    assert_as_git();
    git.commit(".mailmap", MAILMAP);
    git.push(&alice.remote(&repo));
    assert_as_git();
}

#[test]
fn later_pages_keep_the_mailmap_of_the_first() {
    let git = history();
    git.commit(".mailmap", MAILMAP);
    let (_server, alice, repo) = host(&git);
    let expected = git.lines("log --format=%H --author=Roberta");
    let log = r#"log(author: "Roberta", count: 1, cursor: $cursor) { cursor results { id } }"#;
    let field = repo.select(log);
    let mut pages = alice.pages(&field);
    let first = pages.next().unwrap();
    git.commit(".mailmap", "");
    git.push(&alice.remote(&repo));
    assert_eq!(column(&first.into_iter().chain(pages.flatten()).collect(), "id"), expected);
}
