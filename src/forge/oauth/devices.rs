//! The device flow (RFC 8628), for programs that have no browser.

use std::time::Duration;

use super::{
    AuthenticatedClient, Consent, Issued, OAuth, RequestingClient, token_exchange::Presented,
};
use crate::{
    forge::Caller,
    model::{
        Error, Limit, Result, Scopes, Secret,
        oauth::{GrantSecretKind, OAuthResult, Refusal, UserCode},
    },
    store::{
        Tx, UNSAVED,
        entity::{
            oauth_device::Model as Device, oauth_grant_secret::Model as GrantSecret, oauth_miss,
        },
    },
};

const LIFETIME: Duration = Duration::from_mins(15);
/// The first wait between polls, and what each `slow_down` adds to it.
const POLL_SECONDS: i64 = 5;
/// A punctual poll looks early when the one before it was held up.
const POLL_LEEWAY: Duration = Duration::from_secs(1);

/// What a device needs to send its user to the consent page, and to poll.
pub struct DeviceCodes {
    pub device_code: Secret,
    pub user_code: UserCode,
    pub lifetime: Duration,
    pub interval: Duration,
}

impl Device {
    fn interval(&self) -> Duration {
        Duration::from_secs(self.poll_seconds.unsigned_abs())
    }
}

impl OAuth {
    pub async fn start_device_flow(
        &self,
        client: &AuthenticatedClient,
        scopes: Scopes,
    ) -> Result<DeviceCodes> {
        let tx = self.database.begin().await?;
        let mut user_code = UserCode::generate();
        while tx.device_showing(user_code.clone()).await?.is_some() {
            user_code = UserCode::generate();
        }
        let device_code = Secret::generate("spn_dc_");
        let device = Device {
            id: UNSAVED,
            client_id: client.0.id,
            hash: device_code.hash(),
            user_code,
            scopes,
            denied: false,
            poll_seconds: POLL_SECONDS,
            polled: None,
            expires: self.clock.now() + LIFETIME,
        };
        let device = tx.insert(device).await?;
        tx.commit().await?;
        let interval = device.interval();
        Ok(DeviceCodes { device_code, user_code: device.user_code, lifetime: LIFETIME, interval })
    }

    /// Who is behind the device that shows `code`, and what they ask for.
    pub async fn device_request(
        &self,
        caller: &Caller,
        code: &UserCode,
    ) -> Result<(RequestingClient, Scopes)> {
        let (tx, device) = self.waiting_device(caller, code).await?;
        let client = tx.client(device.client_id).await?;
        let client = client.ok_or_else(|| Error::not_found("OAuth client"))?;
        Ok((RequestingClient::of(&tx, client).await?, device.scopes))
    }

    pub async fn allow_device(
        &self,
        caller: &Caller,
        code: &UserCode,
        consent: Consent,
    ) -> Result<()> {
        let (tx, device) = self.waiting_device(caller, code).await?;
        let Device { client_id, scopes, expires, .. } = device;
        let grant = self.record_consent(&tx, caller, client_id, scopes, consent, expires).await?;
        tx.insert(GrantSecret::new(GrantSecretKind::DeviceCode, device.hash.clone(), &grant))
            .await?;
        tx.delete(device).await?;
        tx.commit().await
    }

    pub async fn deny_device(&self, caller: &Caller, code: &UserCode) -> Result<()> {
        let (tx, device) = self.waiting_device(caller, code).await?;
        tx.update(Device { denied: true, ..device }).await?;
        tx.commit().await
    }

    /// Every look-up by user code comes through here, and counts in the same transaction, so
    /// guesses in parallel gain nothing.
    async fn waiting_device(&self, caller: &Caller, code: &UserCode) -> Result<(Tx, Device)> {
        caller.rights().require_account_control()?;
        let (user_id, now) = (caller.require_user()?.id, self.clock.now());
        let tx = self.database.begin().await?;
        if let Some(most) = self.limits.wrong_guesses()
            && tx.count_misses(user_id, now).await? >= most.into()
        {
            let wait = LIFETIME.as_secs() / 60;
            let problem = format!("too many wrong codes; try again in {wait} minutes");
            return Err(Error::limit(Limit::FailedSignIns, problem));
        }
        let device = tx.device_showing(code.clone()).await?;
        if let Some(device) = device.filter(|device| !device.denied && device.expires > now) {
            return Ok((tx, device));
        }
        tx.insert(oauth_miss::Model { id: UNSAVED, user_id, expires: now + LIFETIME }).await?;
        tx.commit().await?;
        Err(Error::invalid("user_code", "this code is wrong, used or expired; check your device"))
    }

    /// One poll of a device.
    pub async fn redeem_device_code(
        &self,
        client: &AuthenticatedClient,
        code: &Secret,
    ) -> OAuthResult<Issued> {
        let (tx, now) = (self.database.begin().await?, self.clock.now());
        let waiting = tx.device(code.hash()).await?.filter(|it| it.client_id == client.0.id);
        let Some(mut device) = waiting else {
            let presented = Presented::by(client, &tx, GrantSecretKind::DeviceCode, code).await?;
            return self.redeem(tx, presented, None).await;
        };
        if device.denied {
            return Err(Refusal::AccessDenied.because("the user denied the request"));
        }
        if device.expires <= now {
            return Err(Refusal::ExpiredToken.because("the device code has expired"));
        }
        let is_early =
            device.polled.is_some_and(|last| now + POLL_LEEWAY < last + device.interval());
        let refusal = if is_early {
            device.poll_seconds += POLL_SECONDS;
            Refusal::SlowDown.because(format!("poll every {} seconds", device.poll_seconds))
        } else {
            Refusal::AuthorizationPending.because("the user has not decided yet")
        };
        tx.update(Device { polled: Some(now), ..device }).await?;
        tx.commit().await?;
        Err(refusal)
    }
}
