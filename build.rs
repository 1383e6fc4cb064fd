//! Records when the binary was built, honouring `SOURCE_DATE_EPOCH` for reproducible builds.

use std::{
    env,
    time::{SystemTime, UNIX_EPOCH},
};

fn main() {
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
    let built = env::var("SOURCE_DATE_EPOCH").unwrap_or_else(|_| now.to_string());
    println!("cargo::rustc-env=SPINNEY_BUILT={built}");
    println!("cargo::rerun-if-env-changed=SOURCE_DATE_EPOCH");
    println!("cargo::rerun-if-changed=Cargo.lock");
}
