//! The one error type: what went wrong, with which file, and what to do next.

use std::fmt::{self, Display};
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// The class of a failure.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The request makes no sense, for example an unknown target.
    Usage,
    /// Nothing leads from the input's format to the target.
    NoRoute,
    /// The route needs a program that is not installed, or a feature that was not built.
    Missing,
    /// The input is a variant of its format that no handler reads.
    Unsupported,
    /// The input is empty, cut off or corrupt.
    Damaged,
    /// A limit on size, nesting or time was reached.
    Limit,
    /// The output exists and may not be replaced.
    Exists,
    /// A strict request would have lost something.
    Loss,
    /// The conversion was cancelled.
    Cancelled,
    /// The reader of the output went away.
    ClosedPipe,
    /// Any other failure.
    Failed,
}

/// A failed conversion.
#[derive(Debug, Clone)]
pub struct Error {
    kind: ErrorKind,
    file: Option<PathBuf>,
    cause: String,
    hint: Option<String>,
}

impl Error {
    /// The class of the failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The file that the failure is about.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// What went wrong.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// What to do next.
    pub fn hint(&self) -> Option<&str> {
        self.hint.as_deref()
    }

    pub(crate) fn new(kind: ErrorKind, cause: impl Display) -> Self {
        Self { kind, file: None, cause: cause.to_string(), hint: None }
    }

    pub(crate) fn usage(cause: impl Display) -> Self {
        Self::new(ErrorKind::Usage, cause)
    }

    /// Broken input. No other route is tried.
    pub(crate) fn damaged(cause: impl Display) -> Self {
        Self::new(ErrorKind::Damaged, format_args!("damaged input: {cause}"))
            .with_hint("check that the file is complete, or name its real format with --from")
    }

    /// Sound input that this handler cannot read. The next route is tried.
    pub(crate) fn unsupported(cause: impl Display) -> Self {
        Self::new(ErrorKind::Unsupported, cause)
    }

    /// `hint` names the flag that moves the limit, or the way around it.
    pub(crate) fn limit(cause: impl Display, hint: impl Display) -> Self {
        Self::new(ErrorKind::Limit, cause).with_hint(hint)
    }

    pub(crate) fn failed(cause: impl Display) -> Self {
        Self::new(ErrorKind::Failed, cause)
    }

    #[cfg(any(feature = "archives", feature = "pdf"))]
    pub(crate) fn locked() -> Self {
        Self::failed("it is encrypted").with_hint("give its password with --password")
    }

    #[cfg(any(feature = "archives", feature = "pdf"))]
    pub(crate) fn wrong_password() -> Self {
        Self::failed("the password is wrong").with_hint("give the right one with --password")
    }

    /// With another next step, for a front end that knows a better one.
    pub fn with_hint(mut self, hint: impl Display) -> Self {
        self.hint = Some(hint.to_string());
        self
    }

    /// Names the file, unless a more exact one is named already.
    pub(crate) fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        self.file.get_or_insert_with(|| file.as_ref().to_owned());
        self
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", file.display())?;
        }
        f.write_str(&self.cause)?;
        match &self.hint {
            Some(hint) => write!(f, "; {hint}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        use io::ErrorKind as Io;
        let error = match error.downcast::<Error>() {
            Ok(ours) => return ours,
            Err(error) => error,
        };
        let text = error.to_string();
        let cause = text.split(" (os error").next().unwrap_or(&text);
        match error.kind() {
            Io::UnexpectedEof => Self::damaged("the file ends too early"),
            Io::InvalidData => Self::damaged(cause),
            Io::NotFound => Self::failed(cause).with_hint("check the path"),
            Io::PermissionDenied | Io::ReadOnlyFilesystem => {
                Self::failed(cause).with_hint("check the permissions, or choose another place")
            }
            Io::StorageFull | Io::QuotaExceeded => Self::failed(cause)
                .with_hint("free some space at the destination or in the temp folder (TMPDIR)"),
            _ => Self::failed(cause),
        }
    }
}

/// Lets a limit or a cancellation pass through `Read` and `Write` and come out unchanged.
impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        io::Error::other(error)
    }
}

/// Classifies the errors of other libraries.
pub(crate) trait Classify<T> {
    /// The error means that the input is broken.
    fn or_damaged(self) -> Result<T>;
    /// The error is not the input's fault; `action` says what was being done.
    fn or_failed(self, action: &str) -> Result<T>;
}

impl<T, E: Display> Classify<T> for Result<T, E> {
    fn or_damaged(self) -> Result<T> {
        self.map_err(Error::damaged)
    }

    fn or_failed(self, action: &str) -> Result<T> {
        self.map_err(|error| Error::failed(format_args!("{action} failed: {error}")))
    }
}

/// A decoder that panics fails its own job and no other.
pub(crate) fn contain_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        let message =
            owned.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no reason given");
        Err(Error::failed(format_args!("a codec gave up on this file ({message})")).with_hint(
            "the file is probably damaged; if other programs open it, please report this",
        ))
    })
}
