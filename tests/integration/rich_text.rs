//! RTF, EPUB and mail.
