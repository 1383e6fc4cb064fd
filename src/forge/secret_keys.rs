//! The installation's secret keys: files in the data directory, so that a copy of the database
//! alone gives nothing away.

use std::{
    fs::{self, DirBuilder, File},
    io::{self, ErrorKind, Write},
    os::unix::fs::DirBuilderExt,
    path::Path,
};

use chacha20poly1305::{
    XChaCha20Poly1305,
    aead::{Aead, KeyInit, Payload},
};
use data_encoding::BASE64;
use ed25519_dalek::SigningKey;
use tempfile::NamedTempFile;

use crate::model::{Error, Result, Secret};

const NAMES: [&str; 3] = ["sealing", "ssh-host", "webhooks"];
const NONCE: usize = 24;

pub(super) struct SecretKeys {
    sealing: XChaCha20Poly1305,
    pub ssh_host: [u8; 32],
    pub webhooks: SigningKey,
}

impl SecretKeys {
    /// Creates those that are missing.
    pub fn open(data_dir: &Path) -> Result<Self> {
        let folder = data_dir.join("keys");
        let key = |name: &str| {
            read_or_create(&folder, name).map_err(|error| {
                Error::internal_with(format!("cannot use {}", folder.join(name).display()), error)
            })
        };
        let [sealing, ssh_host, webhooks] = NAMES.map(key);
        Ok(Self {
            sealing: XChaCha20Poly1305::new(&sealing?.into()),
            ssh_host: ssh_host?,
            webhooks: SigningKey::from_bytes(&webhooks?),
        })
    }

    pub fn require(data_dir: &Path) -> Result<()> {
        let folder = data_dir.join("keys");
        let problem = match NAMES.map(|name| folder.join(name)).iter().find(|key| !key.exists()) {
            None => return Ok(()),
            Some(key) if folder.exists() => {
                format!("{} is missing; put it back from a backup", key.display())
            }
            Some(_) => format!("{} holds no installation; see --data", data_dir.display()),
        };
        Err(Error::invalid("data", problem))
    }

    /// Encrypts a secret for storage. It opens only with the same `context`, so it is of no use in
    /// another row.
    pub fn seal(&self, secret: &Secret, context: &str) -> Result<String> {
        let nonce: [u8; NONCE] = rand::random();
        let payload = Payload { msg: secret.expose().as_bytes(), aad: context.as_bytes() };
        let sealed = self.sealing.encrypt(&nonce.into(), payload).map_err(Error::internal)?;
        Ok(BASE64.encode(&[&nonce[..], &sealed].concat()))
    }

    pub fn unseal(&self, sealed: &str, context: &str) -> Result<Secret> {
        let open = || {
            let bytes = BASE64.decode(sealed.as_bytes()).ok()?;
            let (nonce, msg) = bytes.split_first_chunk::<NONCE>()?;
            let payload = Payload { msg, aad: context.as_bytes() };
            String::from_utf8(self.sealing.decrypt(&(*nonce).into(), payload).ok()?).ok()
        };
        let problem = "cannot decrypt a stored secret; keys/sealing is not the key that sealed it";
        open().map(Secret::from).ok_or_else(|| Error::internal(problem))
    }
}

/// 32 random bytes that only the owner can read. Of several nodes that start at once, one wins and
/// all read its key.
fn read_or_create(folder: &Path, name: &str) -> io::Result<[u8; 32]> {
    let path = folder.join(name);
    if !path.try_exists()? {
        DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
        let mut file = NamedTempFile::new_in(folder)?;
        file.write_all(&rand::random::<[u8; 32]>())?;
        file.as_file().sync_all()?;
        if let Err(lost) = file.persist_noclobber(&path)
            && lost.error.kind() != ErrorKind::AlreadyExists
        {
            return Err(lost.error);
        }
        File::open(folder)?.sync_all()?;
    }
    fs::read(path)?.try_into().map_err(|_| io::Error::other("a key must be 32 bytes long"))
}
