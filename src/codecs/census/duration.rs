//! The length of an animation.
