//! Where the endpoints are, and the issuer that they belong to.

use crate::model::Urls;

pub const AUTHORIZE: &str = "/oauth2/authorize";
pub const TOKEN: &str = "/oauth2/token";
pub const REVOKE: &str = "/oauth2/revoke";
pub const INTROSPECT: &str = "/oauth2/introspect";
/// A device posts here, and sends its user here.
pub const DEVICE: &str = "/oauth2/device";
pub const DEVICE_DECISION: &str = "/oauth2/device/decision";

pub fn issuer(urls: &Urls) -> String {
    urls.at("")
}
