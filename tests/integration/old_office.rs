//! DOC and PPT files.
