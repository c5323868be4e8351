//! For each word, how many more of it the source has than the result.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hasher, RandomState};

#[derive(Default)]
pub(super) struct Ledger {
    accounts: HashMap<Box<str>, Account, WordHasher>,
}

struct Account {
    /// Positive if the result lacks the word, and negative if it has some to spare.
    balance: i64,
    is_in_source: bool,
}

impl Ledger {
    /// The source has this word once more.
    pub fn owe(&mut self, word: &str) {
        self.add(word, 1);
    }

    /// The result has this word once more, or need not have it.
    pub fn credit(&mut self, word: &str) {
        self.add(word, -1);
    }

    fn add(&mut self, word: &str, amount: i64) {
        if let Some(account) = self.accounts.get_mut(word) {
            account.balance += amount;
        } else {
            self.accounts
                .insert(word.into(), Account { balance: amount, is_in_source: amount > 0 });
        }
    }

    /// Moves the word's balance one step towards zero.
    pub fn settle_one(&mut self, word: &str) {
        if let Some(account) = self.accounts.get_mut(word) {
            account.balance -= account.balance.signum();
        }
    }

    pub fn balance(&self, word: &str) -> i64 {
        self.accounts.get(word).map_or(0, |account| account.balance)
    }

    pub fn lacks(&self, word: &str) -> bool {
        self.balance(word) > 0
    }

    pub fn is_in_source(&self, word: &str) -> bool {
        self.accounts.get(word).is_some_and(|account| account.is_in_source)
    }

    /// How many words the result lacks, repeats counted.
    pub fn lacking(&self) -> u64 {
        self.accounts.values().map(|account| account.balance.max(0).unsigned_abs()).sum()
    }

    /// The words whose balance has this sign, sorted.
    pub fn words_with_sign(&self, sign: i64) -> Vec<Box<str>> {
        let accounts = self.accounts.iter().filter(|(_, account)| account.balance.signum() == sign);
        let mut words: Vec<_> = accounts.map(|(word, _)| word.clone()).collect();
        words.sort_unstable();
        words
    }

    /// The balance of each letter, which is the same wherever the words begin and end.
    pub fn letter_balances(&self) -> HashMap<char, i64> {
        let mut letters = HashMap::new();
        for (word, account) in self.accounts.iter().filter(|(_, account)| account.balance != 0) {
            for letter in word.chars() {
                *letters.entry(letter).or_default() += account.balance;
            }
        }
        letters
    }
}

/// FNV-1a from a random start. Words are so short that the standard hasher's set-up and finish
/// would be the larger part of a census.
#[derive(Clone, Copy)]
struct WordHasher(u64);

const FNV_PRIME: u64 = 0x100_0000_01B3;

impl Default for WordHasher {
    fn default() -> Self {
        Self(RandomState::new().hash_one(()))
    }
}

impl BuildHasher for WordHasher {
    type Hasher = Self;

    fn build_hasher(&self) -> Self {
        *self
    }
}

impl Hasher for WordHasher {
    fn write(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(FNV_PRIME);
        }
    }

    /// The table takes the low bits, which are the least mixed.
    fn finish(&self) -> u64 {
        self.0 ^ (self.0 >> 32)
    }
}
