//! Metrics, logs, and who can read the data.

use std::{os::unix::fs::PermissionsExt, path::Path};

use reqwest::Method;

use super::*;

#[test]
fn metrics_count_requests_and_name_no_repository() {
    let (_server, alice, ..) = site(&[]);
    assert_eq!(alice.get("/api/v1/repos/alice/nope").status(), 404);
    let metrics = alice.get("/metrics").text().unwrap();
    assert_contains(&metrics, "spinney_http_requests_total{interface=\"rest\",status=\"4xx\"} 1\n");
    assert_contains(&metrics, "_bucket{interface=\"rest\",le=\"+Inf\"} 1\n");
    assert_contains(&metrics, "\nspinney_database_up 1\n");
    assert!(!metrics.contains("demo") && !metrics.contains("alice"), "{metrics}");
}

#[test]
fn each_interface_has_its_series_from_the_start() {
    let (server, alice, ..) = site(&[]);
    for (interface, path) in [
        ("graphql", "/query/blob/0/0"),
        ("rest", "/gogs/absent"),
        ("oauth", "/oauth2/token"),
        ("git", "/alice/nope/raw/trunk/a"),
        ("other", "/alice/nope"),
    ] {
        let series =
            format!(r#"spinney_http_requests_total{{interface="{interface}",status="4xx"}}"#);
        let before = server.metric(&series);
        assert!(alice.get(path).status().is_client_error(), "{path}");
        assert_eq!(server.metric(&series), before + 1, "{path}");
    }
    let metrics = alice.get("/metrics").text().unwrap();
    assert_contains(&metrics, "# TYPE spinney_http_requests_total counter\n");
    for bound in ["0.001", "0.005", "0.025", "0.1", "0.5", "2.5", "10", "+Inf"] {
        assert_contains(&metrics, &format!(r#"_seconds_bucket{{interface="git",le="{bound}"}} "#));
    }
}

#[test]
fn json_logs_carry_the_request_id_and_no_secret() {
    let (server, alice, ..) = site(&[("log-format", "json"), ("log", "info,spinney=debug")]);
    let request = alice.request(Method::GET, &format!("/gogs/api/v1/user?token={}", alice.token()));
    request.header("x-request-id", "mine").send().unwrap();
    let log = server.log();
    let lines = log.lines().take(log.matches('\n').count());
    let lines: Vec<Value> = lines.map(|line| serde_json::from_str(line).unwrap()).collect();
    let line = lines.iter().find(|line| line["path"] == "/gogs/api/v1/user").unwrap();
    assert_includes(line, json!({ "span": { "id": "mine" }, "status": 200 }));
    assert!(!log.contains("spn_"));
}

#[track_caller]
fn assert_private(path: &Path) {
    // A file that git is done with may be gone by now.
    let Ok(facts) = path.metadata() else { return };
    assert_eq!(facts.permissions().mode() & 0o077, 0, "{}", path.display());
    fs::read_dir(path).into_iter().flatten().for_each(|it| assert_private(&it.unwrap().path()));
}

#[test]
fn only_its_owner_can_read_what_the_server_writes() {
    let (server, ..) = site(&[]);
    server.cli("backup backup.tar").ok();
    for path in [server.data().join("keys/sealing"), server.data(), server.file("backup.tar")] {
        assert!(path.exists());
        assert_private(&path);
    }
}

#[test]
fn completions_know_commands_and_settings() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = spinney().args(["completions", shell]).ok();
        for word in ["restore", "database-url", "ssh-listen", "password-stdin"] {
            assert_contains(&script, word);
        }
    }
}
