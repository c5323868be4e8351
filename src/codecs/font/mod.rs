//! Font files and their web packagings.
