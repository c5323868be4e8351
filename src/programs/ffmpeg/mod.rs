//! Running ffmpeg and ffprobe.
