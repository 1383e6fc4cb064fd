//! The programs that stand around a server: PostgreSQL, PgBouncer, and hosts with their own CA.

use std::{
    fs::{self, Permissions},
    io::{BufRead, BufReader},
    os::unix::fs::PermissionsExt,
    process::{Child, Stdio},
};

use tempfile::TempDir;
use url::Url;

use crate::support::*;

/// Killed when dropped.
struct Service(Child);

impl Drop for Service {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

fn assert_works_on(server: &mut Server, database_url: &str) {
    server.restart_with(&[("database-url", database_url)]);
    let (alice, git) = (server.user("alice"), Git::with_readme());
    let repo = alice.create("demo", "PRIVATE");
    git.push(&alice.remote(&repo));
    assert_eq!(alice.read(&repo, "HEAD { target }").value()["HEAD"]["target"], git.id("HEAD"));
    server.cli("check").ok();
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgres_is_reached_through_its_socket() {
    let mut server = Server::on_postgres();
    let url = Url::parse(&server.database().url()).unwrap();
    let show = ["--no-psqlrc", "-At", url.as_str(), "-c", "SHOW unix_socket_directories"];
    let folders = isolated("psql").args(show).ok();
    let (folder, port) = (folders.split(',').next().unwrap(), url.port().unwrap_or(5432));
    let address = format!("postgres://{}@{}?host={folder}&port={port}", url.username(), url.path());
    assert_works_on(&mut server, &address);
}

#[test]
#[ignore = "needs PostgreSQL and PgBouncer"]
fn postgres_is_reached_through_pgbouncer_in_session_mode() {
    let mut server = Server::on_postgres();
    let url = Url::parse(&server.database().url()).unwrap();
    let (host, port, user) = (url.host_str().unwrap(), url.port().unwrap_or(5432), url.username());
    let home = TempDir::new().unwrap();
    // PgBouncer refuses to run as root, so another user may have to make its socket.
    fs::set_permissions(&home, Permissions::from_mode(0o777)).unwrap();
    let (folder, config) = (home.path().display(), home.path().join("pgbouncer.ini"));
    let settings = format!(
        "[databases]\n* = host={host} port={port} user={user}\n[pgbouncer]\nauth_type = any\n\
         pool_mode = session\nlisten_port = 6432\nunix_socket_dir = {folder}\n"
    );
    fs::write(&config, settings).unwrap();
    let mut pgbouncer = isolated("/usr/sbin/pgbouncer");
    if rustix::process::geteuid().is_root() {
        pgbouncer.args(["--user", "nobody"]);
    }
    let _pgbouncer = Service(pgbouncer.arg("--quiet").arg(&config).spawn().unwrap());
    eventually("PgBouncer listens", || home.path().join(".s.PGSQL.6432").exists());
    let address = format!("postgres://{}?user={user}&host={folder}&port=6432", url.path());
    assert_works_on(&mut server, &address);
}

/// Serves `git` by the dumb protocol over TLS, under `certificate.pem` in the server's home.
fn dumb_host(server: &Server, git: &Git) -> (Service, String) {
    let (certificate, key) = (server.file("certificate.pem"), server.file("key.pem"));
    let make = "req -x509 -newkey rsa:2048 -nodes -subj /CN=x -addext subjectAltName=IP:127.0.0.1";
    let mut openssl = isolated("openssl");
    openssl.args(make.split(' ')).arg("-out").arg(&certificate).arg("-keyout").arg(&key).ok();
    advertise(git);
    let mut host = git.program("openssl");
    host.args("s_server -WWW -accept 127.0.0.1:0 -cert".split(' ')).arg(&certificate);
    host.arg("-key").arg(&key).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut host = Service(host.spawn().unwrap());
    let lines = BufReader::new(host.0.stdout.as_mut().unwrap()).lines();
    let mut lines = lines.map(Result::unwrap);
    let address = lines.find_map(|line| line.strip_prefix("ACCEPT ").map(str::to_owned)).unwrap();
    (host, format!("https://{address}/.git"))
}

fn advertise(git: &Git) {
    git.write(".git/info/refs?service=git-upload-pack", git.id("trunk") + "\trefs/heads/trunk\n");
}

#[test]
fn an_import_trusts_the_authority_in_ssl_cert_file() {
    let (server, git) = (Server::importer(), Git::with_readme());
    let (alice, (_host, url)) = (server.user("alice"), dumb_host(&server, &git));
    let import = format!("import {url} alice/copy");
    assert_contains(&server.cli(&import).fails(), "certificate");
    server.cli(&import).env("SSL_CERT_FILE", "certificate.pem").ok();
    assert_eq!(git.remote_id(&alice.remote_at("alice/copy"), "trunk"), Some(git.id("trunk")));
}

#[test]
fn objects_from_a_dumb_host_are_checked_too() {
    let (mut server, git) = (Server::importer(), Git::with_readme());
    let (alice, (_host, url)) = (server.user("alice"), dumb_host(&server, &git));
    server.env("SSL_CERT_FILE", "certificate.pem").restart_with(&[]);
    let mirror = alice.import("mirror", &url, "mirror: true");
    git.commit(".gitmodules", "[submodule \"a\"]\npath = a\nurl = -x\n");
    advertise(&git);

    let import = format!("import {url} alice/copy");
    assert_contains(&server.cli(&import).fails(), "adding gitmodulesUrl to fsck-allow");
    alice.change(&mirror, "syncMirror(repoId: $id) { id }").value();
    let error =
        || alice.read(&mirror, "mirror { lastError }").value()["mirror"]["lastError"].take();
    eventually("the sync fails", || !error().is_null());
    assert_contains(&text(&error()), "adding gitmodulesUrl to fsck-allow");
    server.cli(&import).arg("--fsck-allow=gitmodulesUrl").ok();
}
