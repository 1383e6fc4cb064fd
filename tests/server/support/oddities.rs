//! One repository with the things that real repositories hold and that break git hosts.

use super::{Git, Run};

const ALICE: &str = "Alice <alice@example.com> 1700000000 +0000";

/// A commit that no repository holds.
const FOREIGN: &str = "1234567890123456789012345678901234567890";

impl Git {
    /// Each oddity has a branch or a tag named for it, or is a file on `trunk`. The work tree is
    /// not checked out.
    pub fn with_oddities() -> Self {
        let git = Self::init();
        let tree = git.odd_tree();
        let root = git.odd_branches(&tree);
        git.odd_tags(&root, &tree);
        git
    }

    fn odd_tree(&self) -> String {
        let blob = |content: &[u8]| self.store("blob", content);
        let modules =
            b"[submodule \"theme\"]\n\tpath = themes/x\n\turl = https://example.com/x.git\n";
        let entries: [(&str, String, &[u8]); 12] = [
            ("100644", blob(modules), b".gitmodules"),
            ("120000", blob(b"sub/README.md"), b"README.md"),
            ("100644", blob(b"# Linked\n"), b"sub/README.md"),
            ("100644", blob(b""), b"empty"),
            ("100644", blob(b"\x00\xff\xfe\x01"), b"binary"),
            ("100755", blob(b"#!/bin/sh\n"), b"run.sh"),
            ("100644", blob(b"legacy encoding\n"), b"\xd6\xd0\xce\xc4.txt"),
            ("100644", blob(b"carriage return\n"), b"Icon\r"),
            ("100644", blob(b"needs escaping\n"), b"50% a#b?c+d.txt"),
            ("100644", blob(b"unicode\n"), "caf\u{e9}/\u{4e2d}.txt".as_bytes()),
            ("160000", FOREIGN.to_owned(), b"themes/x"),
            ("160000", FOREIGN.to_owned(), b"nested-clone"),
        ];
        let lines = entries
            .map(|(mode, id, path)| [format!("{mode} {id}\t").as_bytes(), path, b"\0"].concat());
        self.command("update-index -z --index-info").input(lines.concat()).ok();
        self.run("write-tree")
    }

    /// Returns the root commit. The odd commits follow it in a line that ends at `trunk`.
    fn odd_branches(&self, tree: &str) -> String {
        let commit = |tree: &str, parent: &str, person: &str, rest: &[u8]| {
            let head = format!("tree {tree}\n{parent}author {person}\ncommitter {person}\n");
            self.store("commit", &[head.as_bytes(), rest].concat())
        };
        let root = commit(tree, "", ALICE, b"\nRoot\n");
        for name in ["feature/1", "a-", "a/b", "a0"] {
            self.run(&format!("branch {name} {root}"));
        }
        let odd: [(&str, &str, &[u8]); 9] = [
            ("v1", ALICE, b"\nThe branch, not the tag\n"),
            ("latin1", ALICE, b"encoding ISO-8859-1\n\ncaf\xe9\n"),
            ("not-utf8", ALICE, b"\nbad \xff byte\n"),
            ("no-message", ALICE, b"\n"),
            ("no-email", "Alice <> 1700000000 +0000", b"\nNo email\n"),
            ("double-minus", "Alice <alice@example.com> 1700000000 --700", b"\nZone\n"),
            ("long-zone", "Alice <alice@example.com> 1700000000 +051800", b"\nZone\n"),
            ("far-zone", "Alice <alice@example.com> 1700000000 -3407", b"\nZone\n"),
            ("trunk", ALICE, b"\nTip\n"),
        ];
        odd.into_iter().fold(root.clone(), |parent, (branch, person, rest)| {
            let id = commit(tree, &format!("parent {parent}\n"), person, rest);
            self.run(&format!("update-ref refs/heads/{branch} {id}"));
            id
        });
        let padded = commit(&self.tree_with_odd_modes(tree), "", ALICE, b"\nModes\n");
        self.run(&format!("branch odd-modes {padded}"));
        root
    }

    fn tree_with_odd_modes(&self, tree: &str) -> String {
        let raw = |path: &str| {
            data_encoding::HEXLOWER.decode(self.id(&format!("{tree}:{path}")).as_bytes()).unwrap()
        };
        let entries =
            [&b"100664 group-writable\0"[..], &raw("empty"), b"040000 padded\0", &raw("sub")];
        self.store("tree", &entries.concat())
    }

    fn odd_tags(&self, commit: &str, tree: &str) {
        let tag = |name: &str, kind: &str, target: &str, tagger: &str| {
            let text =
                format!("object {target}\ntype {kind}\ntag {name}\n{tagger}\nAbout {name}\n");
            let id = self.store("tag", text.as_bytes());
            self.run(&format!("update-ref refs/tags/{name} {id}"));
            id
        };
        let tagger = format!("tagger {ALICE}\n");
        let annotated = tag("annotated", "commit", commit, &tagger);
        tag("of-tag", "tag", &annotated, &tagger);
        tag("of-tree", "tree", tree, &tagger);
        tag("of-blob", "blob", &self.store("blob", b"a public key\n"), &tagger);
        tag("no-tagger", "commit", commit, "");
        tag("no-time", "commit", commit, "tagger Alice <alice@example.com>\n");
        self.run(&format!("tag v1 {commit}"));
    }

    /// Writes an object as it is, however malformed, and returns its id.
    pub fn store(&self, kind: &str, content: &[u8]) -> String {
        self.command(&format!("hash-object -w --literally --stdin -t {kind}")).input(content).ok()
    }
}
