//! Signing in through another site, and the links between its users and ours.
//!
//! Only the provider's id for a user leads to an account. A name or an email address never does:
//! whoever holds it there need not be who holds it here.

use std::time::Duration;

use url::Url;

use super::Auth;
use crate::{
    forge::{Account, ActiveUser, Caller, accounts::users::add_account},
    model::{AccountKind, AccountName, Denial, Email, Error, Result, Secret, text},
    net::{Callback, Profile, Provider},
    store::{
        Tx, UNSAVED,
        entity::{identity, provider_attempt},
    },
};

/// Where the provider sends the browser back to.
pub const PROVIDER_CALLBACK: &str = "/-/provider/callback";
const ATTEMPT_LIFETIME: Duration = Duration::from_mins(10);
const MAX_RETURN_TO: usize = 8192;

/// Why a browser goes to the provider.
pub enum ProviderPurpose<'a> {
    SignIn { return_to: &'a str },
    Link(&'a Caller),
}

/// What came of a [`ProviderPurpose`].
pub enum ProviderOutcome {
    SignedIn { session: Secret, return_to: String },
    Linked,
}

/// A state is worth nothing in another browser, which is what stops a forged callback.
fn attempt_hash(browser: &Secret, state: &Secret) -> String {
    Secret::from(format!("{} {}", browser.hash().0, state.expose())).hash().0
}

fn refusal(problem: String) -> Error {
    Error::forbidden(Denial::Policy, problem)
}

impl Auth {
    /// What to call the provider, if there is one.
    pub fn provider_name(&self) -> Option<&str> {
        self.provider.as_ref().map(|provider| provider.name.as_str())
    }

    fn provider(&self) -> Result<&Provider> {
        self.provider.as_deref().ok_or_else(|| Error::not_found("sign-in provider"))
    }

    /// Returns the address to send the browser to. `browser` is a secret that only it has.
    pub async fn start_provider_flow(
        &self,
        browser: &Secret,
        purpose: ProviderPurpose<'_>,
    ) -> Result<Url> {
        let (linking, return_to) = match purpose {
            ProviderPurpose::SignIn { return_to } => (None, return_to),
            ProviderPurpose::Link(caller) => {
                caller.rights().require_account_control()?;
                (Some(caller.require_user()?.id), "")
            }
        };
        text::check("return_to", return_to, MAX_RETURN_TO)?;
        let request = self.provider()?.authorization_request(self.urls.at(PROVIDER_CALLBACK))?;
        let hash = attempt_hash(browser, &request.state);
        let attempt = provider_attempt::Model {
            verifier: self.keys.seal(&request.verifier, &hash)?,
            hash,
            linking,
            return_to: return_to.to_owned(),
            expires: self.clock.now() + ATTEMPT_LIFETIME,
        };
        let tx = self.database.begin().await?;
        tx.drop_expired_provider_attempts(self.clock.now()).await?;
        tx.insert(attempt).await?;
        tx.commit().await?;
        Ok(request.url)
    }

    /// Finishes the purpose that the callback's query string names.
    pub async fn finish_provider_flow(
        &self,
        caller: &Caller,
        browser: &Secret,
        query: &str,
    ) -> Result<ProviderOutcome> {
        let provider = self.provider()?;
        let Callback { state, code } = Callback::parse(query);
        if let Err(cause) = &code {
            tracing::warn!(%cause, "the sign-in provider declined a sign-in");
        }
        // Before the cause is shown, since anybody can write one into a link.
        let attempt = self.consume_attempt(&attempt_hash(browser, &state)).await?;
        if attempt.linking.is_some_and(|user| caller.rights().user != Some(user)) {
            return Err(refusal("you are no longer signed in; sign in and link again".to_owned()));
        }
        let code = code.map_err(|cause| {
            refusal(format!("the sign-in was declined at {}: {cause}", provider.name))
        })?;
        let verifier = self.keys.unseal(&attempt.verifier, &attempt.hash)?;
        let profile = provider.identify(self.urls.at(PROVIDER_CALLBACK), &code, &verifier).await?;

        let tx = self.database.begin().await?;
        if attempt.linking.is_some() {
            link(&tx, provider, &profile, caller.require_user()?).await?;
            tx.commit().await?;
            return Ok(ProviderOutcome::Linked);
        }
        let user = match tx.linked_user(&provider.issuer, &profile.id.to_string()).await? {
            Some(user) => user,
            None => self.sign_up(&tx, provider, &profile).await?,
        };
        tx.commit().await?;
        let session = self.open_session(&ActiveUser::require(user)?).await?;
        self.sign_out(caller).await?;
        Ok(ProviderOutcome::SignedIn { session, return_to: attempt.return_to })
    }

    async fn consume_attempt(&self, hash: &str) -> Result<provider_attempt::Model> {
        let problem =
            "this sign-in has expired, was used, or began in another browser; start again";
        let tx = self.database.begin().await?;
        let attempt =
            tx.provider_attempt(hash).await?.filter(|found| found.expires > self.clock.now());
        let attempt = attempt.ok_or_else(|| refusal(problem.to_owned()))?;
        tx.delete(attempt.clone()).await?;
        tx.commit().await?;
        Ok(attempt)
    }

    async fn sign_up(&self, tx: &Tx, provider: &Provider, profile: &Profile) -> Result<Account> {
        let refuse = |problem: &str| {
            let advice = "sign in with a password and link it in the settings, or ask a site admin";
            refusal(format!("{problem}; {advice}"))
        };
        if !provider.signs_up {
            return Err(refuse(&format!("no account is linked to that user of {}", provider.name)));
        }
        let name: AccountName =
            profile.name().parse().map_err(|error: Error| refuse(&error.to_string()))?;
        if tx.account_named(&name.key()).await?.is_some() {
            return Err(refuse(&format!("the name {name} is taken here")));
        }
        let email = profile.email.as_deref().and_then(|email| email.parse::<Email>().ok());
        let user = Account {
            email_verified: email.is_some() && profile.is_verified(),
            email: email.map_or_else(|| self.urls.no_reply(&name.key()), String::from),
            ..Account::blank(AccountKind::User, &name, self.clock.now())
        };
        let user = add_account(tx, user).await?;
        link(tx, provider, profile, &user).await?;
        Ok(user)
    }

    /// The caller's name at the provider, if they are linked.
    pub async fn linked_name(&self, caller: &Caller) -> Result<Option<String>> {
        caller.rights().require_account_control()?;
        let (issuer, user) = (&self.provider()?.issuer, caller.require_user()?.id);
        Ok(self.database.read().identity(issuer, user).await?.map(|identity| identity.name))
    }

    /// Refuses to take away the caller's only way to sign in.
    pub async fn unlink_provider(&self, caller: &Caller) -> Result<()> {
        caller.rights().require_account_control()?;
        let (issuer, user) = (&self.provider()?.issuer, caller.require_user()?.id);
        let tx = self.database.begin().await?;
        let Some(identity) = tx.identity(issuer, user).await? else { return Ok(()) };
        if tx.password_hash(user).await?.is_none() {
            return Err(refusal("set a password first, or you could not sign in".to_owned()));
        }
        tx.delete(identity).await?;
        tx.commit().await
    }
}

async fn link(tx: &Tx, provider: &Provider, profile: &Profile, user: &Account) -> Result<()> {
    let (Provider { issuer, name: site, .. }, subject) = (provider, profile.id.to_string());
    match tx.linked_user(issuer, &subject).await? {
        Some(holder) if holder.id == user.id => return Ok(()),
        Some(_) => {
            return Err(refusal(format!("that user of {site} is linked to another account")));
        }
        None => {}
    }
    if tx.identity(issuer, user.id).await?.is_some() {
        return Err(refusal(format!("you are linked to another user of {site}; unlink first")));
    }
    text::check("name", profile.name(), text::MAX_LINE)?;
    let (issuer, name) = (issuer.clone(), profile.name().to_owned());
    tx.insert(identity::Model { id: UNSAVED, user_id: user.id, issuer, subject, name }).await?;
    Ok(())
}
