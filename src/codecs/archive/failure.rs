//! The errors of the archive libraries, as ours.

use zip::result::ZipError;

use crate::base::error::{Error, ErrorKind};

const RAISE_LIMIT: &str = "raise --max-unpacked";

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
        Cause::BadSignature(_) => Error::damaged("it does not begin with the signature of 7z"),
        Cause::UnsupportedCompressionMethod(name) => {
            Error::unsupported(format_args!("the method {name} is not read"))
        }
        Cause::MaxMemLimited { .. } => {
            Error::limit("its list of files is too large to be unpacked", RAISE_LIMIT)
        }
        Cause::Unsupported(_) | Cause::UnsupportedVersion { .. } | Cause::ExternalUnsupported => {
            Error::unsupported(format_args!("this variant of 7z is not read ({error})"))
        }
        _ => Error::damaged(error),
    }
}

pub(super) fn of_rar(error: rars::Error) -> Error {
    use rars::ErrorKind as Kind;

    let cause = error.root_cause();
    if let rars::Error::Rar50DictionaryLimitExceeded { required, .. } = cause {
        return Error::limit(
            format_args!("it needs a dictionary of {required} bytes"),
            RAISE_LIMIT,
        );
    }

    let detail = match error.entry_context() {
        Some((name, _)) => format!("{}: {cause}", String::from_utf8_lossy(name)),
        None => cause.to_string(),
    };
    match error.kind() {
        Kind::PasswordRequired => Error::locked(),
        Kind::BadPassword => Error::wrong_password(),
        Kind::ResourceLimit => Error::limit(detail, RAISE_LIMIT),
        Kind::UnsupportedFeature => {
            Error::unsupported(format_args!("this variant of RAR is not read ({detail})"))
        }
        _ => Error::damaged(detail),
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
