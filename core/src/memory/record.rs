//! Records: structs of atomic words, laid over the graph's memory.

#![expect(unsafe_code)]

use txgraph_pool::sync::Word;

use super::Observed;

/// A type that any run of words can be viewed as. Declare one with [`record!`].
///
/// # Safety
///
/// The type consists of [`Word`]s alone, with no padding.
pub(crate) unsafe trait Record: Sized {
    const WORDS: u32 = (size_of::<Self>() / size_of::<Word>()) as u32;

    /// Views the words from `start` on as a record, if there are enough.
    #[inline(always)]
    fn at(words: &[Word], start: usize) -> Option<&Self> {
        let fits = start < words.len().saturating_sub(Self::WORDS as usize - 1);
        // SAFETY: a record is so many words, and these are within `words`.
        fits.then(|| unsafe { &*words.as_ptr().add(start).cast() })
    }

    /// The words of some records.
    #[inline]
    fn words_of(records: &[Self]) -> &[Word] {
        // SAFETY: a record is so many words.
        unsafe {
            core::slice::from_raw_parts(
                records.as_ptr().cast(),
                records.len() * Self::WORDS as usize,
            )
        }
    }

    /// Views `words` as the records that fit in them.
    #[inline]
    fn all_in(words: &[Word]) -> &[Self] {
        let len = words.len() / Self::WORDS as usize;
        // SAFETY: a record is so many words, and these are within `words`.
        unsafe { core::slice::from_raw_parts(words.as_ptr().cast(), len) }
    }
}

// SAFETY: it is one word.
unsafe impl Record for Word {}

// SAFETY: an array has no padding between its elements.
unsafe impl<T: Record, const N: usize> Record for [T; N] {}

/// Declares a struct whose fields are all records, which makes it one too.
macro_rules! record {
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident {
            $($(#[$doc:meta])* $field_visibility:vis $field:ident: $type:ty,)*
        }
    ) => {
        $(#[$attribute])*
        #[repr(C)]
        $visibility struct $name {
            $($(#[$doc])* $field_visibility $field: $type,)*
        }

        #[allow(unsafe_code)]
        // SAFETY: each field is words alone, and `repr(C)` puts no padding between such fields.
        unsafe impl $crate::memory::record::Record for $name
        where
            $($type: $crate::memory::record::Record,)*
        {
        }
    };
}
pub(crate) use record;

/// Views a caller's scratch space as words, so that it can hold records.
#[inline]
pub(crate) fn as_words(scratch: &mut [u32]) -> &[Word] {
    // SAFETY: a `Word` has the size, alignment and bit validity of a `u32`, and the exclusive
    // borrow keeps all other access out.
    unsafe { core::slice::from_raw_parts(scratch.as_mut_ptr().cast(), scratch.len()) }
}

record! {
    /// A `bool` that its owner [stages](Word::stage).
    pub(crate) struct Flag {
        word: Word,
    }
}

impl Flag {
    #[inline]
    pub(crate) fn get(&self) -> bool {
        self.word.staged() != 0
    }

    #[inline]
    pub(crate) fn set(&self, value: bool) {
        self.word.stage(value.into());
    }
}

record! {
    /// An [`Observed`] that its owner [stages](Word::stage).
    pub(crate) struct Observation {
        addr: Word,
        word: Word,
    }
}

impl Observation {
    #[inline]
    pub(crate) fn addr(&self) -> u32 {
        self.addr.staged()
    }

    #[inline]
    pub(crate) fn word(&self) -> u32 {
        self.word.staged()
    }

    #[inline(always)]
    pub(crate) fn get(&self) -> Observed {
        Observed { addr: self.addr(), word: self.word() }
    }

    #[inline(always)]
    pub(crate) fn set(&self, observed: Observed) {
        self.addr.stage(observed.addr);
        self.word.stage(observed.word);
    }
}
