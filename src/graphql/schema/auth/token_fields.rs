//! Making, listing and revoking tokens.

use async_graphql::{Context, Object, SimpleObject};

use super::tokens::Token;
use crate::{
    forge,
    graphql::{
        schema::{
            paging::{Paged, Pager, split},
            scalars::{Cursor, Time},
        },
        session::Session,
    },
    model::{RefSet, RepoId, Result, Secret, TokenId},
};

/// A token that was just made.
#[derive(SimpleObject)]
struct NewToken {
    /// What to send in the Authorization header. It cannot be shown again.
    secret: String,
    /// The token's record.
    token: Token,
}

impl From<(Secret, forge::Token)> for NewToken {
    fn from((secret, token): (Secret, forge::Token)) -> Self {
        Self { secret: secret.expose().to_owned(), token: Token::new(&token) }
    }
}

fn requested(
    scopes: &[String],
    label: Option<String>,
    repo_ids: Option<Vec<i64>>,
    refs: Option<&[String]>,
    expires: Option<Time>,
) -> Result<forge::NewToken> {
    Ok(forge::NewToken {
        scopes: scopes.join(" ").parse()?,
        label,
        repositories: repo_ids.map(|ids| ids.into_iter().map(RepoId).collect()),
        refs: refs.map(RefSet::new).transpose()?,
        expires: expires.map(Into::into),
    })
}

#[derive(Default)]
pub struct TokenQueries;

#[Object]
impl TokenQueries {
    /// The caller's derived tokens that have not expired, newest first. Needs what `tokens` needs.
    async fn derived_tokens(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
        #[graphql(desc = "Another user's, for site admins.")] username: Option<String>,
    ) -> Result<Paged<Token>> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let pager = Pager::new(ctx, cursor, count)?;
        let username = username.as_deref();
        let tokens = async {
            let page =
                forge.auth.derived_tokens(caller, username, pager.position, pager.size).await?;
            Ok(split(page, |token| token.id.0, |token| Token::new(&token)))
        };
        pager.fill(tokens, forge.auth.count_derived_tokens(caller, username)).await
    }
}

#[derive(Default)]
pub struct TokenMutations;

#[Object]
impl TokenMutations {
    /// Makes a personal token, no wider and no longer-lived than the caller's. Needs a personal,
    /// unlimited token with all four scopes at RW.
    #[expect(clippy::too_many_arguments, reason = "they are the arguments of the GraphQL field")]
    async fn create_token(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What it allows, such as `OBJECTS:RO` or `repo:write`.")] scopes: Vec<
            String,
        >,
        #[graphql(desc = "A note on what it is for.")] label: Option<String>,
        #[graphql(desc = "Limits it to these repositories.")] repo_ids: Option<Vec<i64>>,
        #[graphql(desc = "When it stops working.")] expires: Option<Time>,
        #[graphql(desc = "Up to 32 patterns, such as `refs/heads/bot/**`. It can then move the \
            refs that match, and make no other change.")]
        refs: Option<Vec<String>>,
        #[graphql(
            desc = "Makes it for another user, such as a bot, without the `admin` scope. For \
            site admins."
        )]
        username: Option<String>,
    ) -> Result<NewToken> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let new = requested(&scopes, label, repo_ids, refs.as_deref(), expires)?;
        forge.auth.create_token(caller, username.as_deref(), new).await.map(NewToken::from)
    }

    /// Makes a short-lived token from the caller's, which may be of any kind. Asking for more than
    /// the caller's allows is an error. Revoking the caller's, or its OAuth grant, revokes it too.
    async fn derive_token(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Some or all of the caller's scopes.")] scopes: Vec<String>,
        #[graphql(desc = "Limits it to these repositories; by default, to the caller's.")]
        repo_ids: Option<Vec<i64>>,
        #[graphql(desc = "As in `createToken`; by default, the caller's.")] refs: Option<
            Vec<String>,
        >,
        #[graphql(desc = "Within a day. Only an OAuth access token may be outlasted.")]
        expires: Time,
        #[graphql(desc = "A note on what it is for.")] label: Option<String>,
    ) -> Result<NewToken> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let new = requested(&scopes, label, repo_ids, refs.as_deref(), Some(expires))?;
        forge.auth.derive_token(caller, new).await.map(NewToken::from)
    }

    /// Revokes one of the caller's tokens and all that were derived from it, from the next request
    /// on. Needs what `createToken` needs, unless it was derived from the caller's token. A token that
    /// is derived, or is for chosen refs, may also revoke itself.
    /// A site admin may revoke anybody's.
    async fn revoke_token(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The token's id.")] id: i64,
    ) -> Result<Token> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(Token::new(&forge.auth.revoke_token(caller, TokenId(id)).await?))
    }
}
