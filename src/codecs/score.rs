//! MusicXML and its compressed form.
