//! The handlers that this process knows, and what each can do on this machine.

use std::fmt;
use std::path::Path;
use std::sync::OnceLock;

use crate::base::address::{Address, Download};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::engine::audit::Auditor;
use crate::engine::handler::{Ability, Handler};
use crate::engine::options::Options;

pub(crate) struct Registry {
    /// The order breaks ties between routes of equal cost.
    pub members: Vec<Member>,
    pub auditors: Vec<Box<dyn Auditor>>,
    /// The name of the handler that some given option speaks to directly.
    pub addressee: fn(&Options) -> Option<&'static str>,
    /// Without one, an address is no input.
    pub fetcher: Option<Fetcher>,
}

/// Saves what is at an address to a file, and fails if that is more than a number of bytes.
pub(crate) type Fetcher = fn(&Context, Address, &Path, u64) -> Result<Download>;

pub(crate) struct Member {
    pub handler: Box<dyn Handler>,
    /// What it could do with everything installed.
    pub declared: Vec<Ability>,
    discovered: OnceLock<Result<Vec<Ability>>>,
}

impl Registry {
    pub fn new(handlers: Vec<Box<dyn Handler>>, auditors: Vec<Box<dyn Auditor>>) -> Self {
        let member = |handler: Box<dyn Handler>| Member {
            declared: handler.abilities(),
            discovered: OnceLock::new(),
            handler,
        };
        Self {
            members: handlers.into_iter().map(member).collect(),
            auditors,
            addressee: |_| None,
            fetcher: None,
        }
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.members.iter().position(|member| member.handler.name().eq_ignore_ascii_case(name))
    }

    /// The handlers that work here, with their abilities. Asks every installed program.
    pub fn working(&self) -> impl Iterator<Item = (&Member, &[Ability])> {
        self.members.iter().filter_map(|member| Some((member, member.available().ok()?)))
    }
}

impl fmt::Debug for Registry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.members.iter().map(|member| member.handler.name())).finish()
    }
}

impl Member {
    pub fn is_native(&self) -> bool {
        self.handler.programs().is_empty()
    }

    /// What it can do here, or why it cannot start. The first call may run its programs.
    pub fn available(&self) -> Result<&[Ability], &Error> {
        let discover = || {
            self.handler.programs().iter().try_for_each(|program| program.locate().map(drop))?;
            self.handler.discover()
        };
        self.discovered.get_or_init(discover).as_deref()
    }
}
