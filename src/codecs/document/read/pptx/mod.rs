//! PowerPoint presentations (PresentationML).
