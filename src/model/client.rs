//! Who counts as one client.

use std::net::{IpAddr, Ipv6Addr};

use super::{AccountId, RepoId};

/// Whom work is counted against, in rate limits and in the shares of a lane.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Client {
    User(AccountId),
    /// The deploy keys of one repository.
    DeployKeys(RepoId),
    /// Whoever sends no credentials from one network.
    Anonymous(IpAddr),
    /// The server's own jobs, and the command line.
    Server,
}

impl Client {
    pub fn at(address: IpAddr) -> Self {
        Self::Anonymous(network_of(address))
    }

    pub fn is_anonymous(self) -> bool {
        matches!(self, Self::Anonymous(_))
    }
}

/// One IPv6 subscriber has a whole /64 to choose from.
pub fn network_of(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address => address,
    }
}
