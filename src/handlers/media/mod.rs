//! Handlers of media.

use crate::handler::Handler;

pub(super) fn handlers() -> Vec<Box<dyn Handler>> {
    Vec::new()
}
