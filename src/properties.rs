//! How the parsers' property tests run: the same cases every time.

use proptest::test_runner::{Config, RngSeed};

/// `PROPTEST_CASES` asks for more of them.
pub fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
