//! How the model's values are stored. Kept here so that the model knows nothing of sea-orm.

use std::{fmt, str::FromStr};

use sea_orm::{
    ColIdx, ColumnType, DbErr, QueryResult, TryFromU64, TryGetError, TryGetable, Value,
    sea_query::{ArrayType, Nullable, ValueType, ValueTypeErr},
};

use crate::model::{
    AccountId, AccountKind, BaseRole, CheckState, CredentialKind, EventKind, EventKinds,
    FollowKind, HookFormat, LfsOid, OrgRole, PurgeCount, Quota, RefPattern, RefSet, RepoId,
    RepoSet, RepoStatus, Rid, Role, Scopes, SecretHash, SshKey, TeamId, Timestamp, TokenId, Topics,
    Visibility, WatchLevel,
    oauth::{GrantSecretKind, RedirectUris, UserCode},
};

/// Stores `$type` as a `$raw`, given the conversion each way.
macro_rules! stored_as {
    ($type:ty, $raw:ty, $to_raw:expr, $from_raw:expr) => {
        impl From<$type> for Value {
            fn from(value: $type) -> Self {
                <$raw>::into($to_raw(value))
            }
        }

        impl TryGetable for $type {
            fn try_get_by<I: ColIdx>(row: &QueryResult, index: I) -> Result<Self, TryGetError> {
                Ok($from_raw(<$raw>::try_get_by(row, index)?)?)
            }
        }

        impl ValueType for $type {
            fn try_from(value: Value) -> Result<Self, ValueTypeErr> {
                $from_raw(<$raw as ValueType>::try_from(value)?).map_err(|_| ValueTypeErr)
            }

            fn type_name() -> String {
                stringify!($type).to_owned()
            }

            fn array_type() -> ArrayType {
                <$raw>::array_type()
            }

            fn column_type() -> ColumnType {
                <$raw>::column_type()
            }
        }

        impl Nullable for $type {
            fn null() -> Value {
                <$raw>::null()
            }
        }
    };
}

macro_rules! stored_as_integer {
    ($($type:ident),* $(,)?) => {$(
        stored_as!($type, i64, |value: $type| value.0, |raw| Ok::<_, DbErr>($type(raw)));

        impl TryFromU64 for $type {
            fn try_from_u64(id: u64) -> Result<Self, DbErr> {
                i64::try_from_u64(id).map(Self)
            }
        }
    )*};
}

macro_rules! stored_as_text {
    ($($type:ty),* $(,)?) => {$(
        stored_as!($type, String, |value: $type| value.to_string(), parse::<$type>);
    )*};
}

fn parse<T: FromStr<Err: fmt::Display>>(text: String) -> Result<T, DbErr> {
    text.parse().map_err(|error| DbErr::Type(format!("stored value {text:?}: {error}")))
}

stored_as_integer!(AccountId, PurgeCount, RepoId, TeamId, Timestamp, TokenId);
stored_as_text!(
    AccountKind,
    BaseRole,
    CheckState,
    CredentialKind,
    EventKind,
    EventKinds,
    FollowKind,
    HookFormat,
    LfsOid,
    OrgRole,
    Quota,
    RedirectUris,
    RefPattern,
    RefSet,
    RepoSet,
    RepoStatus,
    Rid,
    Role,
    Scopes,
    SshKey,
    Topics,
    UserCode,
    Visibility,
    GrantSecretKind,
    WatchLevel,
);
stored_as!(SecretHash, String, |hash: SecretHash| hash.0, |raw| Ok::<_, DbErr>(SecretHash(raw)));
