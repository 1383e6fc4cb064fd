//! Users, and the server's version.

use serde::Serialize;
use utoipa::ToSchema;

use crate::{
    forge::Account,
    model::Result,
    rest::{call::Call, reply::Json},
};

#[derive(Serialize, ToSchema)]
#[schema(as = sourcehut::ShortUser)]
pub struct ShortUser {
    /// The name with its `~`.
    canonical_name: String,
    name: String,
}

impl From<&Account> for ShortUser {
    fn from(account: &Account) -> Self {
        Self { canonical_name: format!("~{}", account.name), name: account.name.clone() }
    }
}

#[derive(Serialize, ToSchema)]
#[schema(as = sourcehut::User)]
pub struct User {
    #[serde(flatten)]
    short: ShortUser,
    /// Empty but for the user themselves and site admins.
    email: String,
    url: Option<String>,
    location: Option<String>,
    bio: Option<String>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = sourcehut::Version)]
pub struct Version {
    version: &'static str,
}

pub async fn get(call: Call, (): ()) -> Result<Json<User>> {
    let account = call.owner().await?;
    let (short, email) = ((&account).into(), call.caller.email_of(&account).to_owned());
    let Account { url, location, bio, .. } = account;
    Ok(Json(User { short, email, url, location, bio }))
}

pub async fn version(_: Call, (): ()) -> Result<Json<Version>> {
    Ok(Json(Version { version: env!("CARGO_PKG_VERSION") }))
}
