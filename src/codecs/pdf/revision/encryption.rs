//! AES-256 under the standard security handler, revision 6 (ISO 32000-2, 7.6.4).

use std::sync::Arc;

use lopdf::encryption::crypt_filters::{Aes256CryptFilter, CryptFilter};
use lopdf::encryption::encrypt_object;
use lopdf::{Dictionary, EncryptionState, EncryptionVersion, Object, ObjectId, Permissions};

use crate::base::error::{Classify, Error, Result};

const KEY_BYTES: usize = 32;
const FILTER_NAME: &str = "StdCF";
/// Readers ignore the rest of a longer one.
const LONGEST_PASSWORD_BYTES: usize = 127;

/// A random key for one file, locked with a password. Who has the password may do everything.
pub(crate) struct Key(EncryptionState);

impl Key {
    pub fn new(password: &str) -> Result<Self> {
        if password.len() > LONGEST_PASSWORD_BYTES {
            let cause = format!("a PDF's password has {LONGEST_PASSWORD_BYTES} bytes at most");
            return Err(Error::usage(cause).with_hint("give --encrypt a shorter one"));
        }

        let mut key = [0; KEY_BYTES];
        getrandom::fill(&mut key).or_failed("getting random numbers from the system")?;

        let filter: Arc<dyn CryptFilter> = Arc::new(Aes256CryptFilter);
        let version = EncryptionVersion::V5 {
            encrypt_metadata: true,
            crypt_filters: [(FILTER_NAME.into(), filter)].into(),
            file_encryption_key: &key,
            stream_filter: FILTER_NAME.into(),
            string_filter: FILTER_NAME.into(),
            owner_password: password,
            user_password: password,
            permissions: Permissions::all(),
        };

        // The library's message would quote a part of the password.
        EncryptionState::try_from(version).map(Self).map_err(|_| {
            Error::usage("the password has a character that PDF does not allow")
                .with_hint("give --encrypt one without control characters or emoji")
        })
    }

    /// The value of the trailer's `Encrypt`.
    pub(super) fn dictionary(&self) -> Result<Dictionary> {
        self.0.encode().or_failed("encrypting")
    }

    pub(super) fn encrypt(&self, id: ObjectId, object: &mut Object) -> Result<()> {
        encrypt_object(&self.0, id, object).or_failed("encrypting")
    }
}
