//! Repeated reads of a million commits.

use std::io::{BufWriter, Write};

use serde_json::{Value, json};

use super::TrialServer;
use crate::{
    Options, Result, check,
    git::Git,
    report::Report,
    timing::{medians, seconds},
};

const NAME: &str = "long";

pub fn repeated_reads(options: &Options, report: &mut Report) -> Result {
    let (mut server, commits) = (TrialServer::start(options)?, options.size(1_000_000, 10_000));
    let git = server.create(NAME)?;
    eprintln!("Wrote {commits} commits in {:.0} s", seconds(|| fill(&git, commits))?);
    let changes = git.text(&["rev-list", "trunk", "--", "file"])?;
    let changes: Vec<_> = changes.lines().map(|id| json!({ "id": id })).collect();

    let reads: [(&str, &str, Value); 2] = [
        ("Count", "log { totalCount }", json!({ "totalCount": commits })),
        (
            "A file's log in",
            r#"log(path: "file") { results { id } }"#,
            json!({ "results": changes }),
        ),
    ];
    for (work, fields, expected) in reads {
        let [first, again] = medians(options.rounds(), || {
            server.restart()?;
            let request = server.query(NAME, fields);
            let times = [request.time()?, request.time()?];
            check("log", &server.ask(NAME, fields)?["log"], &expected)?;
            Ok(times)
        })?;
        let work = format!("{work} {commits} commits, repeated");
        report.times(&work, again, ("first time", first), "< 0.05×", again < first / 20.0);
    }
    Ok(())
}

/// Writes straight into the hosted folder, which spares an import. Only ten commits change the
/// file, so that its log's first page takes the whole history.
fn fill(git: &Git, commits: usize) -> Result {
    git.feed(&["-c", "pack.compression=0", "fast-import", "--quiet"], |input| {
        let mut input = BufWriter::new(input);
        for n in 0..commits {
            let date = 1_600_000_000 + n;
            writeln!(input, "commit refs/heads/trunk\ncommitter B <b@example.com> {date} +0000")?;
            writeln!(input, "data 0")?;
            if n % (commits / 10) == 0 {
                writeln!(input, "M 100644 inline file\ndata <<END\n{n}\nEND")?;
            }
        }
        Ok(input.flush()?)
    })?;
    git.text(&["commit-graph", "write", "--reachable", "--changed-paths"]).map(drop)
}
