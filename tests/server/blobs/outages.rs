//! While S3 is down.

use std::{
    io,
    net::{Shutdown, TcpListener, TcpStream},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::{Duration, Instant},
};

use super::*;

/// Returns an endpoint that leads to `bucket` while `is_up`, and otherwise closes each connection.
fn relay(bucket: &Bucket, is_up: Arc<AtomicBool>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let endpoint = format!("http://{}", listener.local_addr().unwrap());
    let target = bucket.endpoint.replace("http://", "");
    thread::spawn(move || {
        for client in listener.incoming().flatten().filter(|_| is_up.load(Ordering::Relaxed)) {
            let service = TcpStream::connect(&target).unwrap();
            let back = (service.try_clone().unwrap(), client.try_clone().unwrap());
            for (mut from, mut to) in [(client, service), back] {
                thread::spawn(move || {
                    io::copy(&mut from, &mut to).ok();
                    to.shutdown(Shutdown::Both).ok();
                });
            }
        }
    });
    endpoint
}

#[track_caller]
fn assert_upload_is_refused(site: &Site) {
    let start = Instant::now();
    let refused = site.upload("later.txt", b"later");
    assert_eq!(refused.status, 503);
    assert_contains(&refused.message(), "the store for large files is unavailable");
    assert!(start.elapsed() < Duration::from_secs(20), "{:?}", start.elapsed());
}

#[test]
fn a_service_that_hangs_is_given_up_on() {
    let (silent, mut server) = (TcpListener::bind("127.0.0.1:0").unwrap(), Server::stopped());
    server.reach_s3_at(&format!("http://{}", silent.local_addr().unwrap()));
    server.set("blob-store", "s3://bucket");
    assert_upload_is_refused(&Site::on(server));
}

#[test]
#[ignore = "needs S3"]
fn only_large_files_fail_in_an_outage_and_the_server_recovers_on_s3() {
    let (bucket, is_up) = (Bucket::create(), Arc::new(AtomicBool::new(true)));
    let mut server = Server::on_s3(&bucket);
    server.reach_s3_at(&relay(&bucket, is_up.clone()));
    let mut site = Site::on(server);
    site.add_files();
    let unwanted = site.upload("unwanted.txt", b"unwanted").value();
    is_up.store(false, Ordering::Relaxed);
    site.server.restart_with(&[]);

    assert_upload_is_refused(&site);
    assert_eq!(site.alice.get(&artifact_url("notes.txt", b"notes")).status(), 503);
    assert_eq!(site.alice.lfs_get(&site.repo, &noise(600_000)).status(), 503);
    assert_contains(&site.server.cli("backup backup.tar").fails(), "is unavailable");
    Git::clone_of(&site.alice.remote(&site.repo));
    site.alice.mutate(&format!("deleteArtifact(id: {}) {{ id }}", unwanted["id"])).value();
    eventually("the removal has failed", || site.server.metric("spinney_jobs_failing") > 0);

    is_up.store(true, Ordering::Relaxed);
    site.assert_served_by(&site.server);
    eventually("the deleted file is removed", || bucket.count_files() == 2);
    site.upload("later.txt", b"later").value();
}

#[test]
#[ignore = "needs S3"]
fn the_log_names_wrong_keys_on_s3() {
    let mut server = Server::on_s3(&Bucket::create());
    server.env("AWS_SECRET_ACCESS_KEY", "mistyped");
    let site = Site::on(server);
    assert_upload_is_refused(&site);
    assert_contains(&site.server.log(), "SignatureDoesNotMatch");
    assert!(!site.server.log().contains("mistyped"));
}
