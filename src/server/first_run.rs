//! What a new installation prints, once.

use crate::model::{Secret, Urls};

const QUERY: &str = "{ me { repositories { results { fullName log(count: 3) { results { shortId summary } } } } } }";

/// The admin's token, and two commands that work as pasted.
pub fn welcome(urls: &Urls, token: &Secret) -> String {
    let token = token.expose();
    let remote = urls.clone_url("admin/hello").replacen("://", &format!("://admin:{token}@"), 1);
    let endpoint = urls.at("/query");
    format!(
        r#"Created the site admin "admin". Its token is shown only this once:

  {token}

From any git repository, push it and then ask about it:

  git push {remote} HEAD
  curl {endpoint} -H 'Authorization: Bearer {token}' -d '{{"query": "{QUERY}"}}'

"#
    )
}
