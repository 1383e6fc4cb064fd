//! The settings for signing in through another site.

use clap::{ArgAction, Args, ValueEnum};
use url::Url;

use crate::{
    model::{Error, Result, Secret, is_open_web_url},
    net::Provider,
};

#[derive(Args)]
#[command(next_help_heading = "Sign-in through another site")]
pub struct ProviderSettings {
    /// The kind of site that users may sign in through [default: none]
    #[arg(long, value_name = "KIND")]
    provider: Option<Kind>,
    /// Its address [default: github.com's or gitlab.com's]
    #[arg(long, value_name = "URL", value_parser = parse_address)]
    provider_url: Option<Url>,
    /// What pages call it [default: its host name]
    #[arg(long, value_name = "NAME")]
    provider_name: Option<String>,
    /// The id of the application that you registered there
    #[arg(long, value_name = "ID")]
    provider_client_id: Option<String>,
    /// That application's secret
    #[arg(long, value_name = "SECRET")]
    provider_client_secret: Option<Secret>,
    /// Give an account to whoever signs in there and has none here
    #[arg(long, value_name = "BOOL", default_value_t = false, action = ArgAction::Set)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    provider_sign_up: bool,
    /// Its authorization endpoint, if not the usual one
    #[arg(long, value_name = "URL", value_parser = parse_address)]
    provider_authorize_url: Option<Url>,
    /// Its token endpoint, if not the usual one
    #[arg(long, value_name = "URL", value_parser = parse_address)]
    provider_token_url: Option<Url>,
    /// Its endpoint that describes a token's user, if not the usual one
    #[arg(long, value_name = "URL", value_parser = parse_address)]
    provider_user_url: Option<Url>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    Github,
    Gitlab,
    Spinney,
}

const GITHUB: &str = "https://github.com";

impl Kind {
    fn home(self) -> Option<&'static str> {
        match self {
            Self::Github => Some(GITHUB),
            Self::Gitlab => Some("https://gitlab.com"),
            Self::Spinney => None,
        }
    }

    /// The least that shows a user's profile.
    fn scope(self) -> &'static str {
        match self {
            Self::Github => "read:user",
            Self::Gitlab => "read_user",
            Self::Spinney => "PROFILE:RO",
        }
    }

    /// Where a site at `base` authorizes, issues tokens and describes a user.
    fn endpoints(self, base: &str) -> [String; 3] {
        let (oauth, token, user) = match self {
            Self::Github if base == GITHUB => {
                ("login/oauth", "access_token", "https://api.github.com/user".to_owned())
            }
            Self::Github => ("login/oauth", "access_token", format!("{base}/api/v3/user")),
            Self::Gitlab => ("oauth", "token", format!("{base}/api/v4/user")),
            Self::Spinney => ("oauth2", "token", format!("{base}/api/v1/user")),
        };
        [format!("{base}/{oauth}/authorize"), format!("{base}/{oauth}/{token}"), user]
    }
}

impl ProviderSettings {
    pub fn into_provider(self) -> Result<Option<Provider>> {
        let Some(kind) = self.provider else { return Ok(None) };
        let missing =
            |name| Error::invalid(name, format!("provider is set, so {name} must be too"));
        let or_usual = |given: Option<Url>, usual: &str| {
            given.map_or_else(|| usual.parse().map_err(|_| missing("provider-url")), Ok)
        };
        let base = or_usual(self.provider_url, kind.home().unwrap_or_default())?;
        let issuer = base.as_str().trim_end_matches('/').to_owned();
        let [authorize, token, user] = kind.endpoints(&issuer);
        Ok(Some(Provider {
            name: self.provider_name.unwrap_or_else(|| base.authority().to_owned()),
            issuer,
            authorize_url: or_usual(self.provider_authorize_url, &authorize)?,
            token_url: or_usual(self.provider_token_url, &token)?,
            user_url: or_usual(self.provider_user_url, &user)?,
            scope: kind.scope(),
            client_id: self.provider_client_id.ok_or_else(|| missing("provider-client-id"))?,
            client_secret: self
                .provider_client_secret
                .ok_or_else(|| missing("provider-client-secret"))?,
            signs_up: self.provider_sign_up,
        }))
    }
}

fn parse_address(text: &str) -> Result<Url, &'static str> {
    Url::parse(text)
        .ok()
        .filter(is_open_web_url)
        .ok_or("expected an address such as https://example.org")
}
