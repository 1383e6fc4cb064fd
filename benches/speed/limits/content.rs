//! Abusers who ask for content that is costly to read or render.

use serde_json::json;

use super::{NAME, TrialServer, abuser::Repeater, trial::Trial};
use crate::{
    Options, Result,
    client::{Api, Request},
    report::Report,
    server::USER,
};

pub fn readme_tags(options: &Options, report: &mut Report) -> Result {
    let count = options.size(4000, 200);
    let tags: String = (0..count).map(|n| format!("<b id={n}>")).collect();
    let readme = format!("<p>{tags}</p>{}", "<p>x</p>".repeat(count / 4 * 5));
    let server = TrialServer::with_file(options, "README.md", &readme)?;
    let id = server.repository_id(NAME)?;
    let mut trial = Trial::new(options, server)?;

    let read = Repeater::new(options, 1, |api, _| query(api, "readmeFile { html }"));
    trial.run(report, &format!("A README with {count} open formatting tags"), &read)?;
    let update = Repeater::new(options, 1, |api, _| {
        let update = format!("updateRepository(id: {id}, input: {{ readme: $readme }})");
        let query = format!("mutation($readme: String) {{ {update} {{ readmeHtml }} }}");
        api.post("/query", &json!({ "query": query, "variables": { "readme": readme } }))
    });
    trial.run(report, "The same in `updateRepository`", &update)
}

pub fn readme_quotes(options: &Options, report: &mut Report) -> Result {
    let count = options.size(200_000, 2000);
    let server = TrialServer::with_file(options, "README.md", &">".repeat(count))?;
    let abuser = Repeater::new(options, 1, |api, _| query(api, &aliases(2, "readmeFile { html }")));
    let work = format!("A README of {count} `>`, under two aliases");
    Trial::new(options, server)?.run(report, &work, &abuser)
}

pub fn regex(options: &Options, report: &mut Report) -> Result {
    let size = options.size(6_000_000, 60_000);
    let server = TrialServer::with_file(options, "a.txt", &"a".repeat(size))?;
    let abuser = Repeater::new(options, 2, |api, n| {
        // The second term keeps a search from being answered from memory.
        let search = format!("(a{{100}}){{100}}b -file:absent{n}");
        query(api, &format!(r#"codeSearch(query: "{search}") {{ totalMatches }}"#))
    });
    let work = format!("Two searches for `(a{{100}}){{100}}b` in {} kB of `a`", size / 1000);
    Trial::new(options, server)?.run(report, &work, &abuser)
}

pub fn messages(options: &Options, report: &mut Report) -> Result {
    let message = format!("Subject\n\n{}\n", "a".repeat(options.size(20_000_000, 100_000)));
    let server = TrialServer::start(options)?;
    server.import_stream(|input| {
        for n in 0..30 {
            let committer = format!("Bench <bench@example.com> {} +0000", 1_600_000_000 + n);
            writeln!(input, "commit refs/heads/trunk\ncommitter {committer}")?;
            writeln!(input, "data {}\n{message}", message.len())?;
        }
        Ok(())
    })?;
    let mut trial = Trial::new(options, server)?;

    let work = format!("30 messages of {} kB", message.len() / 1000);
    for field in ["id", "message"] {
        let fields = aliases(10, &format!("log(count: 30) {{ results {{ {field} }} }}"));
        let abuser = Repeater::new(options, 1, |api, _| query(api, &fields));
        trial.run(report, &format!("{work}: each `{field}`, under ten aliases"), &abuser)?;
    }
    let path = format!("/api/v1/repos/{USER}/{NAME}/commits?per_page=30");
    let abuser = Repeater::new(options, 1, |api, _| api.anonymous().get(&path));
    trial.run(report, &format!("{work}: in REST"), &abuser)
}

pub fn highlight(options: &Options, report: &mut Report) -> Result {
    let count = options.size(1_000_000, 10_000);
    let server = TrialServer::with_file(options, "lines.rs", &"\n".repeat(count))?;
    let fields = r#"path(path: "lines.rs") { highlighted }"#;
    let abuser = Repeater::new(options, 1, |api, _| query(api, fields));
    let work = format!("`highlighted` of {count} line feeds");
    Trial::new(options, server)?.run(report, &work, &abuser)
}

/// An anonymous request for fields of the public repository.
fn query(api: &Api, fields: &str) -> Request {
    api.anonymous().repository(USER, NAME, fields)
}

fn aliases(count: usize, field: &str) -> String {
    (0..count).map(|n| format!("a{n}: {field} ")).collect()
}
