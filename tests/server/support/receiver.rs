//! Where webhooks go, on loopback.

use std::{
    collections::BTreeMap,
    io::{self, BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    sync::{Arc, Mutex, mpsc},
    thread,
};

use data_encoding::BASE64;
use ed25519_dalek::{Signature, VerifyingKey};

use super::{Caller, PATIENCE, Repo, Value, eventually, text};

/// What a [`Receiver`] does with a request.
#[derive(Clone)]
enum Manner {
    Reply(String),
    /// Takes it, and says nothing until the sender leaves.
    Stall,
    /// Takes it, and answers once there is a reply to give.
    Defer,
    /// Hangs up unread. The port stays ours, so no other test can be sent the request.
    Down,
}

/// Answers 200 until told otherwise.
pub struct Receiver {
    pub url: String,
    manner: Arc<Mutex<Manner>>,
    posts: mpsc::Receiver<Post>,
}

/// One request that a [`Receiver`] took.
#[derive(Debug)]
pub struct Post {
    headers: BTreeMap<String, String>,
    pub body: String,
}

impl Receiver {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/hook", listener.local_addr().unwrap());
        let (sender, posts) = mpsc::channel();
        let receiver = Self { url, manner: Arc::new(Mutex::new(Manner::Down)), posts };
        receiver.reply("200 OK", "thanks");
        let manner = receiver.manner.clone();
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let first = manner.lock().unwrap().clone();
                let (latest, sender) = (manner.clone(), sender.clone());
                thread::spawn(move || serve(&stream, first, &latest, &sender));
            }
        });
        receiver
    }

    /// `status` may go on with header lines.
    pub fn reply(&self, status: &str, body: &str) {
        let headers = format!("Content-Length: {}\r\nConnection: close", body.len());
        self.set(Manner::Reply(format!("HTTP/1.1 {status}\r\n{headers}\r\n\r\n{body}")));
    }

    pub fn stall(&self) {
        self.set(Manner::Stall);
    }

    pub fn defer(&self) {
        self.set(Manner::Defer);
    }

    pub fn go_down(&self) {
        self.set(Manner::Down);
    }

    fn set(&self, manner: Manner) {
        *self.manner.lock().unwrap() = manner;
    }

    /// Waits for the next request.
    #[track_caller]
    pub fn take(&self) -> Post {
        self.posts.recv_timeout(PATIENCE).expect("a webhook arrives")
    }

    /// The next request, if it has come already.
    pub fn try_take(&self) -> Option<Post> {
        self.posts.try_recv().ok()
    }
}

fn serve(
    mut stream: &TcpStream,
    mut manner: Manner,
    latest: &Mutex<Manner>,
    posts: &mpsc::Sender<Post>,
) -> io::Result<()> {
    if matches!(manner, Manner::Down) {
        return Ok(());
    }
    let mut reader = BufReader::new(stream);
    let lines = reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty());
    let headers = BTreeMap::from_iter(lines.filter_map(|line| {
        line.split_once(": ").map(|(name, value)| (name.to_lowercase(), value.to_owned()))
    }));
    let length = headers.get("content-length").ok_or(io::ErrorKind::UnexpectedEof)?;
    let mut body = vec![0; length.parse().unwrap()];
    reader.read_exact(&mut body)?;
    posts.send(Post { headers, body: String::from_utf8(body).unwrap() }).ok();
    if matches!(manner, Manner::Defer) {
        eventually("there is a reply", || {
            manner = latest.lock().unwrap().clone();
            !matches!(manner, Manner::Defer)
        });
    }
    match manner {
        Manner::Reply(reply) => stream.write_all(reply.as_bytes()),
        _ => io::copy(&mut reader, &mut io::sink()).map(drop),
    }
}

impl Post {
    /// `name` is in lower case.
    #[track_caller]
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).unwrap_or_else(|| panic!("no {name} in {:?}", self.headers))
    }

    pub fn has_header(&self, name: &str) -> bool {
        self.headers.contains_key(name)
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap()
    }

    /// What a GraphQL webhook selected of `webhook`. There must be no error.
    #[track_caller]
    pub fn payload(&self) -> Value {
        let mut body = self.json();
        assert!(body.get("errors").is_none(), "{body}");
        body["data"]["webhook"].take()
    }

    /// Checks the signature against the key that `caller`'s server publishes.
    #[track_caller]
    pub fn verify(&self, caller: &Caller) {
        let decode = |text: &str| BASE64.decode(text.as_bytes()).unwrap();
        let key = decode(&text(&caller.fetch("/query/api-meta.json")["webhook-pubkey"]));
        let key = VerifyingKey::from_bytes(&key.try_into().unwrap()).unwrap();
        let signature = Signature::from_slice(&decode(self.header("x-payload-signature"))).unwrap();
        let signed = format!("{}{}", self.body, self.header("x-payload-nonce"));
        key.verify_strict(signed.as_bytes(), &signature).expect("the signature holds");
    }
}

impl Caller {
    /// Subscribes `to` to events in `repo`, and returns the webhook's id. `config` holds the other
    /// members, as in `events: GIT_POST_RECEIVE`, and `selection` selects of `webhook`.
    #[track_caller]
    pub fn git_hook(&self, repo: &Repo, to: &Receiver, config: &str, selection: &str) -> Value {
        let config = format!("repositoryID: {}, {config}", repo.id);
        self.subscribe("createGitWebhook", to, &config, selection)
    }

    /// The same for events in the caller's own repositories.
    #[track_caller]
    pub fn user_hook(&self, to: &Receiver, config: &str, selection: &str) -> Value {
        self.subscribe("createUserWebhook", to, config, selection)
    }

    #[track_caller]
    fn subscribe(&self, mutation: &str, to: &Receiver, config: &str, selection: &str) -> Value {
        let query = format!("{{ webhook {{ {selection} }} }}");
        let config = format!("url: {:?}, query: {query:?}, {config}", to.url);
        self.mutate(&format!("{mutation}(config: {{ {config} }}) {{ id }}")).value()["id"].take()
    }
}
