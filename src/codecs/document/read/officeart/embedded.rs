//! What another program has put into a document, of which only a picture is read.

use super::super::shared::report_object;
use crate::base::context::Context;
use crate::base::loss::LossKind;

pub(crate) enum Embedded {
    /// With the ProgID of its program, such as `Excel.Sheet.8`.
    Object(Option<String>),
    Control,
}

impl Embedded {
    pub fn report(&self, context: &Context) {
        match self {
            Self::Object(program) => report_object(context, program.as_deref()),
            Self::Control => {
                context.lose(LossKind::Content, "what an ActiveX control holds is left out")
            }
        }
    }
}
