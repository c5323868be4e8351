//! The auditor of cells.

use crate::engine::audit::Auditor;

pub(super) fn auditors() -> Vec<Box<dyn Auditor>> {
    Vec::new()
}
