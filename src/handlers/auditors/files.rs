//! The auditor of files.

use crate::engine::audit::Auditor;

pub(super) fn auditors() -> Vec<Box<dyn Auditor>> {
    Vec::new()
}
