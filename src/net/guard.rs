//! Keeps users from aiming the server at its own machine or network.

use std::{
    io,
    net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr},
    time::Duration,
};

use ipnet::{Ipv4Net, Ipv6Net};
use tokio::{
    net::{TcpStream, lookup_host},
    time::timeout,
};

const CONNECT_TIME: Duration = Duration::from_secs(10);

const fn v4(a: u8, b: u8, c: u8, prefix: u8) -> Ipv4Net {
    Ipv4Net::new_assert(Ipv4Addr::new(a, b, c, 0), prefix)
}

const fn v6(a: u16, b: u16, prefix: u8) -> Ipv6Net {
    Ipv6Net::new_assert(Ipv6Addr::new(a, b, 0, 0, 0, 0, 0, 0), prefix)
}

const SPECIAL_V4: [Ipv4Net; 14] = [
    v4(0, 0, 0, 8),       // this network
    v4(10, 0, 0, 8),      // private
    v4(100, 64, 0, 10),   // carrier-grade NAT
    v4(127, 0, 0, 8),     // loopback
    v4(169, 254, 0, 16),  // link-local
    v4(172, 16, 0, 12),   // private
    v4(192, 0, 0, 24),    // protocol assignments
    v4(192, 0, 2, 24),    // documentation
    v4(192, 88, 99, 24),  // 6to4 relays
    v4(192, 168, 0, 16),  // private
    v4(198, 18, 0, 15),   // benchmarks
    v4(198, 51, 100, 24), // documentation
    v4(203, 0, 113, 24),  // documentation
    v4(224, 0, 0, 3),     // multicast, reserved and broadcast
];
const GLOBAL_V6: Ipv6Net = v6(0x2000, 0, 3);
const SPECIAL_V6: [Ipv6Net; 3] = [
    v6(0x2001, 0, 23),     // protocol assignments, Teredo among them
    v6(0x2001, 0xdb8, 32), // documentation
    v6(0x3fff, 0, 20),     // documentation
];

/// Whether an address lies on the public internet.
fn is_public(address: IpAddr) -> bool {
    let within = |high: u16, low: u16| {
        is_public(Ipv4Addr::from_bits(u32::from(high) << 16 | u32::from(low)).into())
    };
    match address {
        IpAddr::V4(address) => !SPECIAL_V4.iter().any(|range| range.contains(&address)),
        IpAddr::V6(address) => match address.segments() {
            // Mapped, NAT64 and 6to4 addresses lead to the IPv4 address inside them.
            [0, 0, 0, 0, 0, 0xffff, high, low]
            | [0x64, 0xff9b, 0, 0, 0, 0, high, low]
            | [0x2002, high, low, ..] => within(high, low),
            _ => {
                GLOBAL_V6.contains(&address)
                    && !SPECIAL_V6.iter().any(|range| range.contains(&address))
            }
        },
    }
}

/// Decides which addresses may be dialled. Its errors are fit to show to whoever named the host.
#[derive(Debug, Clone, Copy)]
pub struct Guard {
    pub allow_private: bool,
}

impl Guard {
    /// Refuses what can be refused without a look-up, to tell the user early.
    pub fn check_host(self, host: &str) -> io::Result<()> {
        let is_localhost = host.eq_ignore_ascii_case("localhost");
        let loopback = is_localhost.then_some(Ipv4Addr::LOCALHOST.into());
        let literal = unbracketed(host).parse().ok().or(loopback);
        literal.map_or(Ok(()), |address| self.check(host, address))
    }

    /// The host's addresses, if every one is allowed. Dial these, and never the name again: it may
    /// resolve differently the next time.
    pub async fn resolve(self, host: &str, port: u16) -> io::Result<Vec<SocketAddr>> {
        let found = lookup_host((unbracketed(host), port)).await;
        let found = found.map_err(|_| io::Error::other(format!("cannot resolve {host}")))?;
        found.map(|address| self.check(host, address.ip()).map(|()| address)).collect()
    }

    /// Connects to the first of the host's addresses that answers.
    pub async fn dial(self, host: &str, port: u16) -> io::Result<TcpStream> {
        let mut cause = io::Error::from(io::ErrorKind::AddrNotAvailable);
        for address in self.resolve(host, port).await? {
            match timeout(CONNECT_TIME, TcpStream::connect(address)).await {
                Ok(Ok(stream)) => return Ok(stream),
                Ok(Err(error)) => cause = error,
                Err(elapsed) => cause = elapsed.into(),
            }
        }
        Err(io::Error::other(format!("cannot connect to {host} port {port}: {}", cause.kind())))
    }

    fn check(self, host: &str, address: IpAddr) -> io::Result<()> {
        if self.allow_private || is_public(address) {
            return Ok(());
        }
        Err(io::Error::other(format!(
            "{host} is a loopback, private or reserved address (setting: allow-private-targets)"
        )))
    }
}

fn unbracketed(host: &str) -> &str {
    host.trim_start_matches('[').trim_end_matches(']')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_public_internet_is_public() {
        let public = "1.1.1.1 100.63.255.255 100.128.0.0 172.15.255.255 172.32.0.0 223.255.255.255 \
            2606:4700::1 ::ffff:1.1.1.1 64:ff9b::1.1.1.1 2002:101:101::";
        let special = "0.0.0.0 10.0.0.1 100.64.0.1 127.8.9.10 169.254.0.1 172.31.255.255 \
            192.168.0.1 198.19.0.1 224.0.0.1 255.255.255.255 :: ::1 ::127.0.0.1 ::ffff:10.0.0.1 \
            64:ff9b::127.0.0.1 64:ff9b:1::1 2002:a9fe:1:: 2001::1 2001:db8::1 fd00::1 fe80::1 ff02::1";
        for (addresses, expected) in [(public, true), (special, false)] {
            for address in addresses.split_whitespace() {
                assert_eq!(is_public(address.parse().unwrap()), expected, "{address}");
            }
        }
    }
}
