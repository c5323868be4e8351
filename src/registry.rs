//! The handlers that this process knows, and what each can do on this machine.

use std::sync::{LazyLock, OnceLock};

use crate::error::{Error, Result};
use crate::handler::{Ability, Handler};

pub(crate) struct Registry {
    /// The order breaks ties between routes of equal cost.
    pub members: Vec<Member>,
}

pub(crate) struct Member {
    pub handler: Box<dyn Handler>,
    /// What it could do with everything installed.
    pub declared: Vec<Ability>,
    discovered: OnceLock<Result<Vec<Ability>>>,
}

impl Registry {
    pub fn new(handlers: Vec<Box<dyn Handler>>) -> Self {
        let member = |handler: Box<dyn Handler>| Member {
            declared: handler.abilities(),
            discovered: OnceLock::new(),
            handler,
        };
        Self { members: handlers.into_iter().map(member).collect() }
    }

    pub fn standard() -> &'static Self {
        static STANDARD: LazyLock<Registry> =
            LazyLock::new(|| Registry::new(crate::handlers::all()));
        &STANDARD
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.members.iter().position(|member| member.handler.name().eq_ignore_ascii_case(name))
    }

    /// The handlers that work here, with their abilities. Asks every installed program.
    pub fn working(&self) -> impl Iterator<Item = (&Member, &[Ability])> {
        self.members.iter().filter_map(|member| Some((member, member.available().ok()?)))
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
