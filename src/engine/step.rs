//! What a handler gets for one step: its inputs, the options, and places to write.

use std::ops::Deref;
use std::path::PathBuf;

use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::Format;
use crate::base::source::Source;
use crate::engine::job::Outputs;
use crate::engine::options::OptionReader;

/// One step of a route. It is also the `Context` that the handler passes to codecs and programs.
pub(crate) struct Step<'a> {
    /// One input, or several for an ability that joins.
    pub inputs: &'a [Source],
    pub to: Format,
    /// The format that the whole route ends in.
    pub target: Format,
    /// False for a middle step, whose output should be quick to write and lose nothing.
    pub is_last: bool,
    /// The output's name has `%d`: write each frame of an animation or a video as a `part`.
    pub every_frame: bool,
    /// The user has chosen the route with `--handler`, so a step does not yield to a better one.
    #[cfg_attr(not(any(feature = "office-layout", feature = "sound")), expect(dead_code))]
    pub is_handler_named: bool,
    pub options: OptionReader<'a>,
    pub(super) context: Context<'a>,
    pub(super) outputs: Outputs<'a>,
}

impl<'a> Deref for Step<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.context
    }
}

/// What tells one of several outputs from the others.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Part {
    /// A page or frame, counted from 1: `out-3.png`.
    Number(usize),
    /// A sheet or table: `out-Sales.csv`. The job makes the name safe and unique.
    Name(String),
}

/// A folder for the files that an output links to. It is published only if something is in it.
pub(crate) struct SideFolder {
    /// Where to write them now. It exists.
    pub path: PathBuf,
    /// Its name beside the finished output: links read `<name>/<file>`.
    pub name: String,
}

impl Step<'_> {
    /// The first input; for most steps, the only one.
    pub fn input(&self) -> &Source {
        &self.inputs[0]
    }

    /// The absolute path at which to create the one output. It ends in the format's extension.
    pub fn output(&self) -> Result<PathBuf> {
        self.outputs.file(None)
    }

    /// Like `output`, for one of several. Numbered parts may be asked for in any order, and
    /// a lone part takes the output's own name.
    pub fn part(&self, part: Part) -> Result<PathBuf> {
        self.outputs.file(Some(part))
    }

    /// `None` when the output goes to a stream, which has no folder beside it.
    pub fn side_folder(&self) -> Result<Option<SideFolder>> {
        self.outputs.side_folder()
    }
}
