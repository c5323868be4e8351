//! What a workbook attaches to its cells, and only a document can show.

use std::collections::HashMap;
use std::rc::Rc;

#[derive(Default)]
pub(crate) struct Annotations {
    /// Addresses by row and column. The header is row 0, whether there is one or not.
    pub links: HashMap<(usize, usize), Rc<str>>,
    pub comments: Vec<Comment>,
}

pub(crate) struct Comment {
    /// The cell that it is about, as a reader can find it: `B2, Ada`.
    pub subject: String,
    pub author: Option<String>,
    pub text: String,
}
