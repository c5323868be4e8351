//! The auditor of duration.

use crate::engine::audit::Auditor;

pub(super) fn auditors() -> Vec<Box<dyn Auditor>> {
    Vec::new()
}
