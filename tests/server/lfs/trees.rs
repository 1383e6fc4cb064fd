//! `TreeEntry.lfs`.

use super::*;

#[test]
fn an_entry_leads_to_its_content_and_only_what_git_lfs_reads_is_a_pointer() {
    let ((_server, alice, repo), git) = (demo(&[], "PRIVATE"), Git::init());
    let (pointer, oid) = (lfs_pointer(b"held"), lfs_oid(b"held"));
    let files = [
        pointer.clone(),
        pointer.replace('\n', "\r\n"),
        pointer.trim().to_owned(),
        pointer.replace("git-lfs.github", "hawser.github"),
        pointer.replace("oid ", &format!("ext-0-zip sha256:{oid}\noid ")),
        lfs_pointer(b"never uploaded"),
        format!("{pointer}This is how a pointer looks.\n"),
        format!("# Example\n{pointer}"),
        pointer.replace("size 4", "size -4"),
        pointer.replace("size 4", "size 99999999999999999999"),
        pointer.replace("size 4\n", ""),
        pointer.replace(&oid, &oid[1..]),
        pointer.replace("sha256", "sha1"),
        pointer.replace("/v1", "/v2"),
    ];
    files.iter().enumerate().for_each(|(at, file)| git.write(&format!("{at:02} é"), file));
    git.commit("folder/long", format!("{pointer}{}", "\n".repeat(1024)));
    git.push(&alice.remote(&repo));
    body(alice.lfs_put(&repo, b"held"), 200);

    let selection = "tree { entries(recursive: true) { results { name lfs { oid size url } } } }";
    let entries = alice.read(&repo, selection).value()["tree"]["entries"]["results"].take();
    let entries = entries.as_array().unwrap();
    for (entry, file) in entries.iter().zip(&files) {
        let is_pointer = git.command("lfs pointer --check --stdin").input(file).succeeds();
        assert_eq!(!entry["lfs"].is_null(), is_pointer, "{file}");
    }
    assert!(entries[files.len()..].iter().all(|entry| entry["lfs"].is_null()));
    let missing = json!({ "oid": lfs_oid(b"never uploaded"), "size": 14, "url": null });
    assert_eq!(entries[5]["lfs"], missing);
    let download = alice.get(&text(&entries[0]["lfs"]["url"]));
    let disposition = download.headers()["content-disposition"].to_str().unwrap();
    assert!(disposition.starts_with("attachment") && disposition.ends_with("00%20%C3%A9"));
    assert_eq!(download.text().unwrap(), "held");
}

#[test]
fn a_page_of_pointers_takes_one_query() {
    let (server, alice, repo) = demo(&[("log", "info,spinney::sql=debug")], "PUBLIC");
    let git = Git::init();
    for name in (0..600).map(|number| number.to_string()) {
        git.write(&name, lfs_pointer(name.as_bytes()));
    }
    git.commit_all("Add pointers");
    git.push(&alice.remote(&repo));
    let queries = || server.log().matches(r#""lfs_objects"."oid" IN"#).count();
    let before = queries();
    let page = alice.read(&repo, "tree { entries(count: 1000) { results { lfs { oid } } } }");
    assert_eq!(page.value()["tree"]["entries"]["results"][599]["lfs"]["oid"], lfs_oid(b"99"));
    assert_eq!(queries() - before, 1);
}
