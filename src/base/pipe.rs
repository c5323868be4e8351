//! The two ends of a conversion whose result leaves while its input is still coming.

use std::io::{Read, Write};

#[cfg_attr(not(feature = "data"), expect(dead_code))]
pub(crate) struct Pipe<'a> {
    /// From its very first byte. Before it waits for more, it sends what has been written.
    pub input: &'a mut (dyn Read + Send),
    /// It has a buffer of its own, so a writer should hold nothing back.
    pub output: &'a mut (dyn Write + Send),
}
