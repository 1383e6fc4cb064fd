//! The settings that every command shares. Each is declared once, as a flag.

pub mod config_file;
mod database_url;
mod provider;
pub mod ssh;

use std::{net::SocketAddr, path::PathBuf, thread, time::Duration};

use clap::{ArgAction, Args, builder::RangedU64ValueParser};
use humantime::parse_duration;

use self::provider::ProviderSettings;
use super::process::LogFormat;
use crate::{
    concurrency::Shared,
    forge::{BlobLocation, Config, DatabaseLocation},
    model::{Clock, Limits, Result, Urls},
};

pub const DEFAULT_LISTEN: &str = "127.0.0.1:5001";

#[derive(Args)]
#[command(next_help_heading = "Settings")]
pub struct Settings {
    /// The folder that holds everything
    #[arg(long, value_name = "DIR", default_value = "./data")]
    data: PathBuf,
    /// A TOML file of settings [default: spinney.toml in the data folder]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// A postgres:// address [default: SQLite in the data folder]
    #[arg(long, value_name = "URL")]
    database_url: Option<String>,
    /// Where large files are kept: `data` for the data folder, or s3://BUCKET/PREFIX
    #[arg(long, value_name = "STORE", default_value = "data")]
    blob_store: BlobLocation,
    /// Without AWS_* keys, get some for this machine's role from the cloud's metadata service
    #[arg(long, value_name = "BOOL", default_value_t = false, action = ArgAction::Set)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    blob_store_role: bool,
    /// The address that users reach the server at [default: the one that it listens on]
    #[arg(long, value_name = "URL")]
    public_url: Option<Urls>,
    /// The branch that a new repository starts with
    #[arg(long, value_name = "NAME", default_value = "trunk")]
    default_branch: String,
    /// Let imports, mirrors and webhooks reach loopback and private addresses
    #[arg(long, value_name = "BOOL", default_value_t = false, action = ArgAction::Set)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    allow_private_targets: bool,
    /// Flaws to admit in git objects, by git fsck's names, such as gitmodulesUrl
    #[arg(long, value_name = "FLAW,...", value_delimiter = ',')]
    fsck_allow: Vec<String>,
    /// How long a mirror waits between syncs
    #[arg(long, value_name = "TIME", default_value = "8h", value_parser = parse_interval)]
    mirror_interval: Duration,
    /// How soon after a push its repository is repacked and indexed
    #[arg(long, value_name = "TIME", default_value = "5s", value_parser = parse_duration)]
    maintenance_delay: Duration,
    /// Remove objects once no ref has reached them for this long; by default never
    #[arg(long, value_name = "TIME", value_parser = parse_interval)]
    prune_after: Option<Duration>,
    /// How long the ref log keeps an entry
    #[arg(long, value_name = "TIME", default_value = "90d", value_parser = parse_interval)]
    ref_log_retention: Duration,
    /// How long past events can be read with `activity`
    #[arg(long, value_name = "TIME", default_value = "90d", value_parser = parse_interval)]
    activity_retention: Duration,
    /// What to log, such as `warn` or `info,spinney::sql=debug`
    #[arg(long, value_name = "FILTER", default_value = "info")]
    pub log: String,
    /// How to write the log: for people, or as one JSON object a line
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    pub log_format: LogFormat,
    /// Runs the clock ahead, for tests
    #[arg(long, hide = true, default_value = "0s", value_parser = parse_duration)]
    clock_ahead: Duration,
    #[command(flatten)]
    provider: ProviderSettings,
    #[command(flatten)]
    limits: LimitSettings,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
struct LimitSettings {
    /// A REST request's body
    #[arg(long, value_name = "SIZE", default_value = "256KiB", value_parser = parse_size)]
    max_rest_body: u64,
    /// The text of one GraphQL query
    #[arg(long, value_name = "SIZE", default_value = "256KiB", value_parser = parse_size)]
    max_query_text: u64,
    /// A GraphQL request's body
    #[arg(long, value_name = "SIZE", default_value = "32MiB", value_parser = parse_size)]
    max_graphql_body: u64,
    /// How deeply a GraphQL query's fields may nest
    #[arg(long, value_name = "N", default_value_t = 32)]
    max_query_depth: u64,
    /// How many fields one GraphQL request may resolve
    #[arg(long, value_name = "N", default_value_t = 250_000)]
    max_query_cost: u64,
    /// A GraphQL or REST response, other than a download
    #[arg(long, value_name = "SIZE", default_value = "64MiB", value_parser = parse_size)]
    max_output: u64,
    /// How long one API request may work
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = parse_duration)]
    max_request_time: Duration,
    /// The pack of one push
    #[arg(long, value_name = "SIZE", default_value = "4GiB", value_parser = parse_size)]
    max_push: u64,
    /// One uploaded artifact
    #[arg(long, value_name = "SIZE", default_value = "1GiB", value_parser = parse_size)]
    max_artifact: u64,
    /// One Git LFS object
    #[arg(long, value_name = "SIZE", default_value = "5GiB", value_parser = parse_size)]
    max_lfs_object: u64,
    /// Uploads and downloads of Git LFS objects at a time; more wait their turn
    #[arg(long, value_name = "N", default_value_t = 64, value_parser = a_count())]
    max_lfs_transfers: usize,
    /// How long one import, or one sync of a mirror, may fetch
    #[arg(long, value_name = "TIME", default_value = "30m", value_parser = parse_duration)]
    max_import_time: Duration,
    /// All the repositories of an owner who has no quota of their own [default: no bound]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    quota: Option<u64>,
    /// Fetches, pushes and large downloads at a time; more wait their turn
    #[arg(long, value_name = "N", default_value_t = 32, value_parser = a_count())]
    max_git_processes: usize,
    /// Walks, diffs, searches and renderings at a time [default: twice the processors, at least 4]
    #[arg(long, value_name = "N", value_parser = a_count())]
    max_heavy_reads: Option<usize>,
    /// Large requests and replies in memory, together [default: twice the largest of each]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_buffers: Option<u64>,
    /// How long any one git process may run
    #[arg(long, value_name = "TIME", default_value = "6h", value_parser = parse_interval)]
    max_git_time: Duration,
    /// WebSockets at a time
    #[arg(long, value_name = "N", default_value_t = 512)]
    max_websockets: u32,
    /// How much of a file an API reply holds
    #[arg(long, value_name = "SIZE", default_value = "1MiB", value_parser = parse_size)]
    max_inline_blob: u64,
    /// How much of a patch an API reply holds
    #[arg(long, value_name = "SIZE", default_value = "1MiB", value_parser = parse_size)]
    max_inline_patch: u64,
    /// The list of all files in a tree: for a recursive listing, a search, a diff or an archive
    #[arg(long, value_name = "SIZE", default_value = "64MiB", value_parser = parse_size)]
    max_tree_listing: u64,
    /// Requests a minute for each user; 0 turns every rate limit off
    #[arg(long, value_name = "N", default_value_t = 6000)]
    rate_limit: u32,
    /// Requests a minute for each address, without a valid token
    #[arg(long, value_name = "N", default_value_t = 600)]
    anonymous_rate_limit: u32,
    /// Wrong passwords or device codes in a quarter of an hour, for each user name at each address
    #[arg(long, value_name = "N", default_value_t = 10)]
    sign_in_limit: u32,
}

impl Settings {
    /// `listening` is where this process serves HTTP, if it does.
    pub fn into_config(self, listening: Option<SocketAddr>) -> Result<Config> {
        let data_dir = std::path::absolute(&self.data)?;
        let database = match self.database_url {
            None => DatabaseLocation::Sqlite(data_dir.join("spinney.db")),
            Some(url) => DatabaseLocation::Postgres(database_url::parse(&url)?),
        };
        let urls = match (self.public_url, listening) {
            (Some(urls), _) => urls,
            (None, Some(address)) if address.ip().is_unspecified() => {
                format!("http://localhost:{}", address.port()).parse()?
            }
            (None, Some(address)) => format!("http://{address}").parse()?,
            (None, None) => format!("http://{DEFAULT_LISTEN}").parse()?,
        };
        Ok(Config {
            data_dir,
            database,
            blob_store: self.blob_store,
            blob_store_role: self.blob_store_role,
            urls,
            default_branch: self.default_branch,
            allow_private_targets: self.allow_private_targets,
            fsck_allow: self.fsck_allow,
            mirror_interval: self.mirror_interval,
            maintenance_delay: self.maintenance_delay,
            prune_after: self.prune_after,
            // Pruning tells the age of objects by the ref log.
            ref_log_retention: self.ref_log_retention.max(self.prune_after.unwrap_or_default()),
            activity_retention: self.activity_retention,
            provider: self.provider.into_provider()?.map(Shared::new),
            limits: self.limits.into(),
            clock: Clock { ahead: self.clock_ahead },
        })
    }
}

impl From<LimitSettings> for Limits {
    fn from(settings: LimitSettings) -> Self {
        let processors = || thread::available_parallelism().map_or(1, usize::from);
        let largest = settings.max_graphql_body.saturating_add(settings.max_output);
        Self {
            rest_body: settings.max_rest_body,
            query_text: settings.max_query_text,
            graphql_body: settings.max_graphql_body,
            query_depth: settings.max_query_depth,
            query_cost: settings.max_query_cost,
            output: settings.max_output,
            request_time: settings.max_request_time,
            push: settings.max_push,
            artifact: settings.max_artifact,
            lfs_object: settings.max_lfs_object,
            lfs_transfers: settings.max_lfs_transfers,
            import_time: settings.max_import_time,
            quota: settings.quota,
            git_processes: settings.max_git_processes,
            heavy_reads: settings.max_heavy_reads.unwrap_or_else(|| (2 * processors()).max(4)),
            buffers: settings.max_buffers.unwrap_or(largest.saturating_mul(2)),
            git_time: settings.max_git_time,
            websockets: settings.max_websockets,
            inline_blob: settings.max_inline_blob,
            inline_patch: settings.max_inline_patch,
            tree_listing: settings.max_tree_listing,
            requests: settings.rate_limit,
            anonymous_requests: settings.anonymous_rate_limit,
            failed_sign_ins: settings.sign_in_limit,
        }
    }
}

pub fn a_count() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=65_536)
}

pub fn parse_interval(text: &str) -> Result<Duration, &'static str> {
    let interval = parse_duration(text).ok().filter(|interval| interval.as_secs() > 0);
    interval.ok_or("expected a time of at least a second, such as 10m or 8h")
}

pub fn parse_size(text: &str) -> Result<u64, &'static str> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit = match unit.trim().to_ascii_lowercase().as_str() {
        "" | "b" => Some(1),
        "kib" => Some(1 << 10),
        "mib" => Some(1 << 20),
        "gib" => Some(1 << 30),
        "tib" => Some(1 << 40),
        _ => None,
    };
    let size =
        digits.parse::<u64>().ok().zip(unit).and_then(|(count, unit)| count.checked_mul(unit));
    size.filter(|size| *size > 0)
        .ok_or("expected a size above zero, such as 4096, 256KiB, 32MiB or 4GiB")
}
