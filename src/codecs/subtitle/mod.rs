//! Reading and writing subtitles.
