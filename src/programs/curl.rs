//! Fetching an address.
