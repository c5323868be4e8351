//! The errors of the archive libraries, as ours.

use zip::result::ZipError;

use crate::base::error::{Error, ErrorKind};

pub(in crate::codecs) fn of_zip(error: ZipError) -> Error {
    match error {
        ZipError::Io(error) => error.into(),
        ZipError::InvalidPassword => Error::wrong_password(),
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            Error::unsupported(error)
        }
        _ => Error::damaged(error),
    }
}

pub(super) fn of_seven_zip(error: sevenz_rust2::Error) -> Error {
    use sevenz_rust2::Error as Cause;

    match error {
        Cause::PasswordRequired => Error::locked(),
        Cause::MaybeBadPassword(_) => Error::wrong_password(),
        Cause::Io(error, _) => error.into(),
        Cause::UnsupportedCompressionMethod(name) => {
            Error::unsupported(format_args!("the method {name} is not read"))
        }
        Cause::Unsupported(_)
        | Cause::UnsupportedVersion { .. }
        | Cause::ExternalUnsupported
        | Cause::MaxMemLimited { .. } => {
            Error::unsupported(format_args!("this variant of 7z is not read ({error})"))
        }
        _ => Error::damaged(error),
    }
}

/// A wrong password does not always show before the data makes no sense.
pub(super) fn doubting_password(error: Error) -> Error {
    if error.kind() == ErrorKind::Damaged { error.with_hint("check --password") } else { error }
}

pub(super) fn split_archive(how_to_join: &str) -> Error {
    Error::unsupported("it is one part of a split archive")
        .with_hint(format!("join the parts first, {how_to_join}"))
}
