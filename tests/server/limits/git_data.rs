//! A repository for data that would take long to push.

use crate::support::*;

/// Alice's public repository, with git run in the server's own copy.
pub struct Hosted {
    pub server: Server,
    pub alice: Caller,
    pub repo: Repo,
}

impl Hosted {
    /// The server's memory is capped. Its time is not, since these tests are slow in a debug build.
    pub fn new(settings: &[(&str, &str)]) -> Self {
        let server = Server::start_with(&[settings, &[("max-request-time", "5m")]].concat());
        server.cap_memory();
        let alice = server.user("alice");
        Self { repo: alice.create("demo", "PUBLIC"), server, alice }
    }

    #[track_caller]
    pub fn git(&self, words: &str, input: impl AsRef<[u8]>) -> String {
        let place = self.server.directory(&self.repo);
        Git::nowhere().command(words).current_dir(place).input(input.as_ref()).ok()
    }

    #[track_caller]
    pub fn import(&self, stream: impl AsRef<[u8]>) {
        self.git("-c core.compression=1 fast-import --quiet --depth=0", stream);
    }

    pub fn read(&self, selection: &str) -> Reply {
        self.alice.read(&self.repo, selection)
    }
}

/// For fast-import: the next commit of `trunk`, which writes these files.
pub fn commit(author: &str, message: &str, files: &[(&str, &str)]) -> String {
    let file = |(path, text): &(&str, &str)| format!("M 100644 inline {path}\n{}", data(text));
    let files = String::from_iter(files.iter().map(file));
    let people =
        format!("author {author} <a@example.com> 1 +0000\ncommitter C <c@example.com> 1 +0000");
    format!("commit refs/heads/trunk\n{people}\n{}{files}\n", data(message))
}

pub fn data(text: &str) -> String {
    format!("data {}\n{text}\n", text.len())
}
