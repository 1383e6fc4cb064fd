//! `spinney blobs move`, and a setting that names the wrong store.

use std::{
    io::{BufRead, BufReader},
    process::Stdio,
};

use super::*;

#[test]
#[ignore = "needs S3"]
fn files_move_both_ways_on_s3() {
    let (mut site, bucket) = (Site::on(Server::stopped()), Bucket::create());
    let store = bucket.store();
    site.add_files();
    site.server.reach_s3_at(&bucket.endpoint);
    for _ in 0..2 {
        let said = site.server.cli(&format!("blobs move --to {store}")).ok();
        assert_contains(&said, &format!("Files now in {store}: 2"));
        assert_eq!((bucket.count_files(), site.server.blob_files().len()), (2, 0));
    }
    assert_eq!(site.upload("late.txt", b"late").status, 503);
    assert_contains(&site.server.cli("check").fails(), &format!("files are in `{store}`"));
    site.server.restart_with(&[("blob-store", &store)]);
    site.assert_served_by(&site.server);

    site.server.cli("blobs move --to data").ok();
    assert_eq!((bucket.count_files(), site.server.blob_files().len()), (0, 2));
    site.server.restart_with(&[("blob-store", "data")]);
    site.assert_served_by(&site.server);
}

#[test]
#[ignore = "needs S3"]
fn an_interrupted_move_loses_nothing_on_s3() {
    let (mut site, bucket) = (Site::on(Server::stopped()), Bucket::create());
    site.add_files();
    for number in 0..10 {
        site.upload(&number.to_string(), b"more").value();
    }
    site.server.reach_s3_at(&bucket.endpoint).stop();
    let command = format!("blobs move --to {}", bucket.store());
    for stage in ["Copied 1 of 12", "Removing original 2 of 12"] {
        let mut moving = site.server.cli(&command).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(moving.stderr.take().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap().starts_with(stage)));
        moving.kill().unwrap();
        moving.wait().unwrap();
        let in_use = fs::read_to_string(site.server.data().join("blob-store-in-use")).unwrap();
        site.server.cli(&format!("check --blob-store {in_use}")).ok();
    }
    site.server.cli(&command).ok();
    assert!(site.server.blob_files().is_empty());
    site.server.restart_with(&[("blob-store", &bucket.store())]);
    site.assert_served_by(&site.server);
}

#[test]
#[ignore = "needs S3"]
fn a_damaged_file_stops_a_move_on_s3() {
    let (mut site, bucket) = (Site::on(Server::stopped()), Bucket::create());
    site.upload("spoilt.txt", b"abc").value();
    fs::write(&site.server.blob_files()[0], "abd").unwrap();
    site.add_files();
    site.server.reach_s3_at(&bucket.endpoint);
    let mut command = site.server.cli(&format!("blobs move --to {}", bucket.store()));
    assert_contains(&command.fails(), r#"alice/demo: the artifact "spoilt.txt" is damaged"#);
    assert_eq!(site.server.blob_files().len(), 3);
    assert_contains(&command.arg("--skip-damaged").ok(), "skipped: alice/demo");
    assert_eq!(site.server.blob_files().len(), 1);
}

#[test]
fn a_store_without_keys_or_without_the_files_is_refused() {
    let mut site = Site::on(Server::stopped());
    site.upload("notes.txt", b"notes").value();
    let own_address = site.server.url("");
    let server = site.server.set("blob-store", "s3://bucket/site");
    // Even if the refusal broke, no request would leave this machine.
    server.env("AWS_ENDPOINT_URL", &own_address).env("AWS_METADATA_ENDPOINT", &own_address);
    let commands = ["serve --listen 127.0.0.1:0", "check", "backup backup.tar"];
    for command in commands {
        assert_contains(&server.cli(command).fails(), "needs AWS_ACCESS_KEY_ID");
    }
    assert_contains(&server.cli("user list").ok(), "alice");
    server.reach_s3_at(&own_address);
    for command in commands {
        let advice = "run `spinney blobs move --from data --to s3://bucket/site`";
        assert_contains(&server.cli(command).fails(), advice);
    }
    let refusal = server.cli("blobs move --from s3://other --to s3://bucket").fails();
    assert_contains(&refusal, "are in `data`, not in `s3://other`");
}
