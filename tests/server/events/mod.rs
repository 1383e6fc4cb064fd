//! What subscriptions, webhooks and jobs cost everybody else.

mod dispatch;
mod idle;
mod lanes;

use std::{
    fs::File,
    io::{Read, Seek, SeekFrom},
};

use crate::support::*;

fn server_that_logs_sql() -> Server {
    Server::start_with(&[("log", "info,spinney::sql=debug"), ("allow-private-targets", "true")])
}

/// What a server logs from one moment on. The whole log is too long to read again and again.
struct LogTail(File, u64);

impl LogTail {
    fn from_now(server: &Server) -> Self {
        let mut file = File::open(server.file("log")).unwrap();
        let start = file.seek(SeekFrom::End(0)).unwrap();
        Self(file, start)
    }

    fn text(&self) -> String {
        let (mut file, mut text) = (&self.0, String::new());
        file.seek(SeekFrom::Start(self.1)).unwrap();
        file.read_to_string(&mut text).unwrap();
        text
    }

    /// How many SQL statements contain `part`. A timer stores tokens' uses, whatever feeds do.
    fn count(&self, part: &str) -> usize {
        let text = self.text();
        let statements = text.lines().filter(|line| line.contains("spinney::sql"));
        statements
            .filter(|line| line.contains(part) && !line.contains(r#"SET "last_used""#))
            .count()
    }
}
