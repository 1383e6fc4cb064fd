//! What the server is, and the templates that it offers.

use serde::Serialize;
use utoipa::ToSchema;

use crate::{
    forge,
    model::{Error, Result, build_date},
    rest::{
        call::Call,
        reply::{Json, List},
    },
};

const CAPABILITIES: [&str; 8] =
    ["collaborators", "forks", "graphql", "mirrors", "pat-auth", "stars", "topics", "watching"];

#[derive(Serialize, ToSchema)]
pub struct Meta {
    version: &'static str,
    built_at: String,
    capabilities: Vec<&'static str>,
}

#[derive(Serialize, ToSchema)]
pub struct License {
    key: String,
    spdx_id: Option<String>,
    name: String,
}

impl From<forge::License> for License {
    fn from(license: forge::License) -> Self {
        Self { key: license.key, spdx_id: license.spdx_id, name: license.name }
    }
}

#[derive(Serialize, ToSchema)]
pub struct Templates {
    readmes: Vec<String>,
    licenses: Vec<License>,
    gitignores: Vec<String>,
}

pub async fn get(_: Call, (): ()) -> Result<Json<Meta>> {
    let version = env!("CARGO_PKG_VERSION");
    Ok(Json(Meta { version, built_at: build_date(), capabilities: CAPABILITIES.to_vec() }))
}

async fn all_templates(call: &Call) -> Result<Templates> {
    let forge::Templates { readmes, licenses, gitignores } =
        call.forge.repos.templates.templates().await?;
    Ok(Templates { readmes, licenses: licenses.into_iter().map(Into::into).collect(), gitignores })
}

pub async fn templates(call: Call, (): ()) -> Result<Json<Templates>> {
    all_templates(&call).await.map(Json)
}

pub async fn licenses(call: Call, (): ()) -> Result<List<License>> {
    Ok(List(all_templates(&call).await?.licenses))
}

pub async fn license(call: Call, (): ()) -> Result<Json<License>> {
    let mut licenses = all_templates(&call).await?.licenses.into_iter();
    let found = licenses.find(|license| license.key.eq_ignore_ascii_case(call.text("key")));
    found.map(Json).ok_or_else(|| Error::not_found("licence"))
}

pub async fn gitignores(call: Call, (): ()) -> Result<List<String>> {
    Ok(List(all_templates(&call).await?.gitignores))
}
