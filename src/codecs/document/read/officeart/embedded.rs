//! What another program has put into a document, of which only a picture is read.

use crate::base::context::Context;
use crate::base::loss::LossKind;

pub(crate) enum Embedded {
    /// With the ProgID of its program, such as `Excel.Sheet.8`.
    Object(Option<String>),
    Control,
}

impl Embedded {
    pub fn report(&self, context: &Context) {
        let what = match self {
            Self::Object(Some(program)) if program.starts_with("Equation") => {
                "a formula of the old equation editor".into()
            }
            Self::Object(Some(program)) => format!("an embedded object ({program})"),
            Self::Object(None) => "an embedded object".into(),
            Self::Control => {
                return context
                    .lose(LossKind::Content, "what an ActiveX control holds is left out");
            }
        };
        context.lose(LossKind::Resource, format_args!("{what} is kept only as its picture"));
    }
}
