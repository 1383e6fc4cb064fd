//! The client of an S3-compatible service, set up by the `AWS_*` variables.

use std::time::Duration;

use object_store::{
    BackoffConfig, ClientConfigKey, RetryConfig,
    aws::{AmazonS3, AmazonS3Builder, AmazonS3ConfigKey as Key},
};
use url::Url;

use crate::{
    model::{Error, Result},
    net::install_tls_provider,
};

/// Few and short, since a caller waits for them.
const RETRIES: RetryConfig = RetryConfig {
    backoff: BackoffConfig {
        init_backoff: Duration::from_millis(100),
        max_backoff: Duration::from_secs(1),
        base: 2.0,
    },
    max_retries: 3,
    retry_timeout: Duration::from_secs(30),
};

/// Sends nothing, so a server starts while the service is down.
pub(super) fn client(bucket: &str, may_use_role: bool) -> Result<AmazonS3> {
    install_tls_provider();
    let builder = configure(AmazonS3Builder::from_env(), may_use_role)?;
    let built = builder.with_bucket_name(bucket).build();
    built.map_err(|error| misconfigured(format!("the AWS_* variables are wrong: {error}")))
}

fn configure(builder: AmazonS3Builder, may_use_role: bool) -> Result<AmazonS3Builder> {
    let value = |key| builder.get_config_value(&key).filter(|value| !value.is_empty());
    // Without keys the library would ask the cloud's metadata address for some.
    if !may_use_role && value(Key::AccessKeyId).and(value(Key::SecretAccessKey)).is_none() {
        return Err(misconfigured(
            "a store on S3 needs AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY; set both, or set \
             blob-store-role to use this machine's role",
        ));
    }
    let endpoint = value(Key::S3Endpoint).or(value(Key::Endpoint));
    let endpoint = endpoint.as_deref().map(parse_endpoint).transpose()?;
    let is_plain_http = endpoint.is_some_and(|url| url.scheme() == "http");
    // A download lasts as long as its client takes, so only silence ends a request.
    let options = [
        (ClientConfigKey::AllowHttp, is_plain_http.to_string()),
        (ClientConfigKey::Timeout, "1year".to_owned()),
        (ClientConfigKey::ReadTimeout, "60s".to_owned()),
    ];
    let builder = builder.with_retry(RETRIES).with_disable_bulk_delete(true);
    Ok(options
        .into_iter()
        .fold(builder, |it, (key, value)| it.with_config(Key::Client(key), value)))
}

fn parse_endpoint(text: &str) -> Result<Url> {
    let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    url.ok_or_else(|| misconfigured("AWS_ENDPOINT_URL must be an http:// or https:// address"))
}

fn misconfigured(problem: impl Into<String>) -> Error {
    Error::invalid("blob-store", problem)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_role_stands_in_for_keys_only_when_asked() {
        let with_id = || AmazonS3Builder::new().with_access_key_id("id");
        for builder in [AmazonS3Builder::new(), with_id(), with_id().with_secret_access_key("")] {
            assert!(configure(builder, false).is_err());
        }
        assert!(configure(with_id().with_secret_access_key("secret"), false).is_ok());
        assert!(configure(AmazonS3Builder::new(), true).is_ok());
    }
}
