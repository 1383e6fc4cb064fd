//! Every download answers ranges and conditions alike, as RFC 9110 has them.

use reqwest::Method;

use crate::support::*;

struct Download<'a> {
    caller: &'a Caller,
    url: &'a str,
}

impl Download<'_> {
    fn send(&self, method: Method, headers: &[(&str, &str)]) -> RestReply {
        let request = self.caller.request(method, self.url);
        RestReply::of(headers.iter().fold(request, |it, (name, value)| it.header(*name, *value)))
    }

    fn get(&self, headers: &[(&str, &str)]) -> RestReply {
        self.send(Method::GET, headers)
    }
}

/// Runs `check` on a download of every kind, through every route.
fn for_every_download(check: impl Fn(&Download)) {
    let server = Server::start();
    let alice = server.user("alice");
    let (repo, git) = (alice.create("demo", "PRIVATE"), Git::init());
    git.commit("file", noise(1000));
    git.push(&alice.remote(&repo));
    let artifact = text(&alice.upload(&repo, "trunk", "file", &noise(1000)).value()["url"]);
    let blob = format!("/query/blob/{}/{}", repo.id, git.id("HEAD:file"));
    let mut urls = vec![artifact, blob, "/api/~alice/repos/demo/blob/trunk/file".to_owned()];
    for base in ["/alice/demo", "/api/v1/repos/alice/demo", "/gogs/api/v1/repos/alice/demo"] {
        let paths = ["raw/trunk/file", "archive/trunk.zip", "archive/trunk.tar.gz"];
        urls.extend(paths.map(|path| format!("{base}/{path}")));
    }
    urls.iter().for_each(|url| check(&Download { caller: &alice, url }));
}

#[test]
fn ranges() {
    for_every_download(|download| {
        let whole = download.get(&[]);
        assert_eq!(whole.with_status(200).header("accept-ranges"), Some("bytes"));
        let (url, size) = (download.url, whole.body.len());
        for (range, part) in [
            ("bytes=0-0", 0..1),
            ("Bytes=10-19", 10..20),
            ("bytes=990-", 990..size),
            ("bytes=-10", size - 10..size),
            ("bytes=-2000", 0..size),
            ("bytes=5-99999999999999999999999", 5..size),
            ("bytes=9000-, 1-2,", 1..3),
        ] {
            let reply = download.get(&[("range", range)]);
            let spelled = format!("bytes {}-{}/{size}", part.start, part.end - 1);
            assert_eq!(reply.header("content-range"), Some(&*spelled), "{url} {range}");
            assert!(reply.with_status(206).body == whole.body[part], "{url} {range}");
            for name in ["content-type", "content-security-policy", "etag"] {
                assert_eq!(reply.header(name), whole.header(name), "{url} {name}");
            }
        }
        for range in [&format!("bytes={size}-"), "bytes=-0", "bytes=9000-9001,9005-"] {
            let reply = download.get(&[("range", range)]);
            let spelled = format!("bytes */{size}");
            assert_eq!(reply.with_status(416).header("content-range"), Some(&*spelled), "{url}");
        }
        for range in ["bytes=5-2", "bytes=", "bytes=-", "bytes=+1-2", "lines=1-2", "bytes=0-1,5-6"]
        {
            let reply = download.get(&[("range", range)]);
            assert!(reply.with_status(200).body == whole.body, "{url} {range}");
        }
        download.send(Method::HEAD, &[("range", "bytes=0-0")]).with_status(200);
    });
}

#[test]
fn conditions() {
    for_every_download(|download| {
        let etag = download.get(&[]).header("etag").unwrap().to_owned();
        let (weak, list) = (format!("W/{etag}"), format!("\"other\", {etag}"));
        let (other, date) = ("\"other\"", "Sun, 06 Nov 1994 08:49:37 GMT");
        let (range, outside) = (("range", "bytes=0-0"), ("range", "bytes=9000-"));
        let table: &[(&[(&str, &str)], u16)] = &[
            (&[("if-match", &list)], 200),
            (&[("if-match", "*"), range], 206),
            (&[("if-match", &weak)], 412),
            (&[("if-match", other), ("if-none-match", &etag)], 412),
            (&[("if-none-match", &weak)], 304),
            (&[("if-none-match", &list), range], 304),
            (&[("if-none-match", "*"), outside], 304),
            (&[("if-none-match", other)], 200),
            (&[("if-range", &etag), range], 206),
            (&[("if-range", &weak), range], 200),
            (&[("if-range", other), outside], 200),
            (&[("if-range", date), range], 200),
            (&[("if-range", "nonsense"), range], 200),
            (&[("if-unmodified-since", date)], 200),
        ];
        for (headers, status) in table {
            let reply = download.get(headers);
            let seen = (reply.status, reply.header("etag"));
            assert_eq!(seen, (*status, Some(&*etag)), "{} {headers:?}", download.url);
            assert_eq!(reply.header("content-range").is_some(), *status == 206);
        }
    });
}

#[test]
fn ranges_of_a_streamed_file_and_of_an_empty_one() {
    let server = Server::start();
    let alice = server.user("alice");
    let (repo, git, content) = (alice.create("demo", "PUBLIC"), Git::init(), noise(9 << 20));
    git.write("empty", "");
    git.commit("large", &content);
    git.push(&alice.remote(&repo));
    let large = Download { caller: &alice, url: "/alice/demo/raw/trunk/large" };
    for part in [7990..8010, 9_000_000..content.len()] {
        let reply = large.get(&[("range", &format!("bytes={}-{}", part.start, part.end - 1))]);
        assert!(reply.with_status(206).body == content[part]);
    }
    let empty = Download { caller: &alice, url: "/alice/demo/raw/trunk/empty" };
    empty.get(&[("range", "bytes=0-")]).with_status(416);
    empty.get(&[("range", "bytes=-1")]).with_status(200);
}
