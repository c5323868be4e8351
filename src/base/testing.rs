//! Seeded input for property tests, shared by the unit and the integration tests.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

/// Every run tries the same cases, so that a failure can be repeated and a pass relied on.
pub fn seeded() -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// One injury to a file.
#[derive(Debug, Clone)]
enum Damage {
    CutOff(Index),
    Drop(Index, usize),
    Repeat(Index, usize),
    Set(Index, u8),
}

impl Damage {
    fn any() -> impl Strategy<Value = Self> {
        let extreme = select(&[0_u8, 1, 0x7F, 0x80, 0xFF][..]);
        prop_oneof![
            1 => any::<Index>().prop_map(Self::CutOff),
            1 => (any::<Index>(), 0..16_usize).prop_map(|(at, length)| Self::Drop(at, length)),
            1 => (any::<Index>(), 0..16_usize).prop_map(|(at, length)| Self::Repeat(at, length)),
            2 => (any::<Index>(), extreme).prop_map(|(at, byte)| Self::Set(at, byte)),
            3 => (any::<Index>(), any::<u8>()).prop_map(|(at, byte)| Self::Set(at, byte)),
        ]
    }

    fn apply(&self, bytes: &mut Vec<u8>) {
        let size = bytes.len();
        if size == 0 {
            return;
        }

        match *self {
            Self::CutOff(at) => bytes.truncate(at.index(size)),
            Self::Drop(at, length) => {
                let start = at.index(size);
                bytes.drain(start..size.min(start + length));
            }
            Self::Repeat(at, length) => {
                let start = at.index(size);
                let repeated = bytes[start..size.min(start + length)].to_vec();
                bytes.splice(start..start, repeated);
            }
            Self::Set(at, byte) => bytes[at.index(size)] = byte,
        }
    }
}

/// Copies of the seeds with a few bytes changed, dropped or repeated, and sometimes cut off.
pub fn mutations_of<S: AsRef<[u8]>>(seeds: &[S]) -> impl Strategy<Value = Vec<u8>> + use<S> {
    let seeds: Vec<Vec<u8>> = seeds.iter().map(|seed| seed.as_ref().to_vec()).collect();
    let injuries = prop::collection::vec(Damage::any(), 1..=4);
    (select(seeds), injuries).prop_map(|(mut bytes, injuries)| {
        for injury in &injuries {
            injury.apply(&mut bytes);
        }
        bytes
    })
}
