//! Abusers who hold connections open, and what idle subscriptions cost.

use std::time::Duration;

use super::{NAME, TrialServer, abuser::Holder, trial::Trial, websocket::Socket};
use crate::{
    Options, Result, check,
    client::{Api, Request},
    process::{processor_use, time_until_idle},
    report::Report,
    server::USER,
};

/// The defaults of `max-git-processes` and `max-websockets`.
const GIT_PROCESSES: usize = 32;
const WEBSOCKETS: usize = 512;
/// The most operations that one WebSocket may run.
const OPERATIONS: usize = 32;
const TIMEOUT: Duration = Duration::from_secs(10);

pub fn upload_pack(options: &Options, report: &mut Report) -> Result {
    let path = format!("/{USER}/{NAME}.git/git-upload-pack");
    let headers = "Content-Type: application/x-git-upload-pack-request\r\nContent-Length: 100\r\n";
    let work = "requests to `git-upload-pack` that never send their body";
    stall(options, report, small(options)?, work, |api| api.request("POST", &path, headers, ""))
}

pub fn downloads(options: &Options, report: &mut Report) -> Result {
    // Well over what a socket's buffers hold.
    let size = options.size(32, 12) << 20;
    let server = TrialServer::with_file(options, "large", &"a".repeat(size))?;
    let path = format!("/{USER}/{NAME}/raw/trunk/large");
    check("size", server.api.anonymous().get(&path).body()?.len(), size)?;
    let work = format!("unread downloads of {} MiB", size >> 20);
    stall(options, report, server, &work, |api| api.get(&path))
}

/// Asks for every git process, anonymously and then as a user, whose share is larger.
fn stall(
    options: &Options,
    report: &mut Report,
    server: TrialServer,
    work: &str,
    request: impl Fn(&Api) -> Request,
) -> Result {
    let mut trial = Trial::new(options, server)?;
    let open = |api: &Api| -> Result<_> { Ok(request(api).start(TIMEOUT)?) };
    let anonymous = Holder { connections: GIT_PROCESSES, open: |api: &Api| open(&api.anonymous()) };
    trial.run(report, &format!("{GIT_PROCESSES} anonymous {work}"), &anonymous)?;
    trial.run(report, "The same with a token", &Holder { connections: GIT_PROCESSES, open })
}

pub fn websockets(options: &Options, report: &mut Report) -> Result {
    let open = |api: &Api| Socket::open(&api.anonymous(), TIMEOUT);
    let abuser = Holder { connections: WEBSOCKETS, open };
    let work = format!("{WEBSOCKETS} anonymous WebSockets");
    Trial::new(options, TrialServer::start(options)?)?.run(report, &work, &abuser)
}

pub fn subscriptions(options: &Options, report: &mut Report) -> Result {
    let (server, connections) = (small(options)?, options.size(160, 4));
    let id = server.repository_id(NAME)?;
    let abuser = Holder { connections, open: |api: &Api| subscribed(api, id, OPERATIONS) };
    let work =
        format!("{} idle subscriptions on {connections} WebSockets", connections * OPERATIONS);
    Trial::new(options, server)?.run(report, &work, &abuser)
}

pub fn subscriptions_cpu(options: &Options, report: &mut Report) -> Result {
    const EACH: usize = 25;
    let (server, count) = (small(options)?, options.size(5000, 100));
    let (id, process) = (server.repository_id(NAME)?, server.id()?);
    let sockets = (0..count / EACH).map(|_| subscribed(&server.api, id, EACH));
    let sockets = sockets.collect::<Result<Vec<_>>>()?;
    // Opening them is not counted. A server that never settles shows that in the figure.
    time_until_idle(process, Duration::from_secs(options.size(5, 1)));
    let percent = 100.0 * processor_use(process, Duration::from_secs(options.size(5, 1)));

    // An event proves that every one of them was open.
    let update = format!(r#"updateRepository(id: {id}, input: {{ description: "Changed" }})"#);
    server.api.graphql(&format!("mutation {{ {update} {{ id }} }}")).body()?;
    for mut socket in sockets {
        for _ in 0..EACH {
            let event = socket.receive()?["payload"]["data"]["events"]["event"].take();
            check("event", event.as_str(), Some("REPO_UPDATE"))?;
        }
    }
    let cells = [&format!("{percent:.1}% of a core"), "", "", "< 2%"];
    report.line(&format!("{count} idle subscriptions"), cells, percent < 2.0);
    Ok(())
}

fn small(options: &Options) -> Result<TrialServer> {
    TrialServer::with_file(options, "file", "text")
}

fn subscribed(api: &Api, repository: i64, count: usize) -> Result<Socket> {
    let mut socket = Socket::open(api, TIMEOUT)?;
    socket.subscribe(repository, count)?;
    Ok(socket)
}
