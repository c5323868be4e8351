//! Routing, jobs, the audit and batches. The engine is handed its registry, and names no handler,
//! program or format.

pub(crate) mod audit;
pub(crate) mod batch;
pub(crate) mod handler;
pub(crate) mod job;
pub(crate) mod listing;
pub(crate) mod options;
pub(crate) mod publish;
pub(crate) mod registry;
pub(crate) mod report;
pub(crate) mod request;
pub(crate) mod route;
pub(crate) mod step;
