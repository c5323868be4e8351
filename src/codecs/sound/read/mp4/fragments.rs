//! The packets of a file that comes in fragments, each with an index of its own.

use super::super::input::Input;
use super::{MAX_SAMPLES_AT_ONCE, Sample, TopBox, Waiting, too_many_samples};
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::codecs::boxes::{self, VERSION_AND_FLAGS_BYTES};

// The flags of a track fragment's header.
const HAS_BASE_OFFSET: u32 = 0x1;
const HAS_DESCRIPTION_INDEX: u32 = 0x2;
const HAS_DEFAULT_DURATION: u32 = 0x8;
const HAS_DEFAULT_SIZE: u32 = 0x10;
const BASE_IS_FRAGMENT: u32 = 0x2_0000;

// The flags of a track run.
const HAS_DATA_OFFSET: u32 = 0x1;
const HAS_FIRST_FLAGS: u32 = 0x4;
const HAS_DURATIONS: u32 = 0x100;
const HAS_SIZES: u32 = 0x200;
const HAS_FLAGS: u32 = 0x400;
const HAS_TIME_OFFSETS: u32 = 0x800;

pub(super) struct Fragments {
    track_id: u32,
    defaults: Defaults,
    /// Where the search for the next one goes on.
    position: u64,
}

/// For the samples that state none of their own.
#[derive(Clone, Copy, Default)]
struct Defaults {
    duration: u32,
    size: u32,
}

/// The fields of a box that are there only if their flag is set.
struct Optional<'a> {
    flags: u32,
    fields: Fields<'a>,
}

impl<'a> Optional<'a> {
    fn of(mut fields: Fields<'a>) -> Result<Self> {
        Ok(Self { flags: fields.u32()?, fields })
    }

    fn has(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    fn u32(&mut self, flag: u32) -> Result<Option<u32>> {
        if self.has(flag) { self.fields.u32().map(Some) } else { Ok(None) }
    }
}

impl Fragments {
    /// `None` for a movie that has none.
    pub fn of(movie: &[u8], track_id: u32) -> Result<Option<Self>> {
        let Ok(extends) = boxes::descend(movie, &[b"mvex"]) else { return Ok(None) };

        let mut defaults = Defaults::default();
        for track_extends in boxes::children(extends.rest, b"trex") {
            let mut fields = Fields::big_endian(track_extends).at(VERSION_AND_FLAGS_BYTES)?;

            if fields.u32()? == track_id {
                fields.skip(4)?; // The sample description.
                defaults = Defaults { duration: fields.u32()?, size: fields.u32()? };
            }
        }
        Ok(Some(Self { track_id, defaults, position: 0 }))
    }

    /// Returns whether there was one.
    pub fn next_fragment(&mut self, input: &mut Input, waiting: &mut Waiting) -> Result<bool> {
        loop {
            input.go_to(self.position)?;
            let Some(top) = TopBox::read(input)? else { return Ok(false) };
            self.position = top.end;

            if &top.box_type == b"moof" {
                for (index, traf) in boxes::children(&top.content(input)?, b"traf").enumerate() {
                    self.take_track_fragment(traf, top.start, index == 0, waiting)?;
                }
                return Ok(true);
            }
        }
    }

    fn take_track_fragment(
        &self,
        traf: &[u8],
        fragment_start: u64,
        is_first: bool,
        waiting: &mut Waiting,
    ) -> Result<()> {
        let mut header = Optional::of(boxes::descend(traf, &[b"tfhd"])?)?;
        if header.fields.u32()? != self.track_id {
            return Ok(());
        }

        let base = if header.has(HAS_BASE_OFFSET) {
            header.fields.u64()?
        } else if is_first || header.has(BASE_IS_FRAGMENT) {
            fragment_start
        } else {
            return Err(Error::unsupported("its fragments are of a rare kind"));
        };

        header.u32(HAS_DESCRIPTION_INDEX)?;
        let defaults = Defaults {
            duration: header.u32(HAS_DEFAULT_DURATION)?.unwrap_or(self.defaults.duration),
            size: header.u32(HAS_DEFAULT_SIZE)?.unwrap_or(self.defaults.size),
        };

        let mut offset = base;
        for run in boxes::children(traf, b"trun") {
            let mut run = Optional::of(Fields::big_endian(run))?;
            let count = run.fields.u32()?;
            if count > MAX_SAMPLES_AT_ONCE {
                return Err(too_many_samples());
            }

            if let Some(from_base) = run.u32(HAS_DATA_OFFSET)? {
                offset = base.saturating_add_signed(from_base.cast_signed().into());
            }
            run.u32(HAS_FIRST_FLAGS)?;

            for _ in 0..count {
                let duration = run.u32(HAS_DURATIONS)?.unwrap_or(defaults.duration).into();
                let size = run.u32(HAS_SIZES)?.unwrap_or(defaults.size).into();
                run.u32(HAS_FLAGS)?;
                run.u32(HAS_TIME_OFFSETS)?;

                waiting.push(Sample { offset, size, duration })?;
                offset = offset.saturating_add(size);
            }
        }
        Ok(())
    }
}
