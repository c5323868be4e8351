//! The reference encoder of JPEG XL.
