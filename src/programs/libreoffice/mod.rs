//! Running LibreOffice.
