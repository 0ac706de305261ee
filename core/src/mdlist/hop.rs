//! One step of a search.

use txgraph_pool::sync::before_recheck;

use super::{Miss, directory};
use crate::memory::history::{History, Instant};
use crate::memory::node::{Header, Hop, Link};
use crate::memory::{Addr, Line, Memory, Seen};

/// Reads a root and the header of its node, as of an instant when the root was unclaimed. Whoever
/// replaces the node moves that header afterwards.
#[inline(always)]
pub(super) fn follow_root(memory: Memory<'_>, addr: Addr) -> Result<Hop, Miss> {
    let word = memory.word(addr);
    let link = Link(word.load());
    let header = Header(memory.word(link.node()).load());
    if link.is_mark() {
        Err(Miss::Claimed(addr))
    } else if word.load() != link.0 {
        Err(Miss::Moved)
    } else {
        Ok(Hop { link: Seen { addr, word: link.0 }, holder: Header(0), header })
    }
}

/// Likewise for a link of the directory at `above`, which may be anything if that has gone. This
/// also checks what has been read of the directory's `line`.
#[inline(always)]
pub(super) fn follow_child<'g>(
    memory: Memory<'g>,
    above: &Hop,
    line: &Line,
    child: usize,
) -> Result<(Hop, &'g Line), Miss> {
    before_recheck();
    let (word, holder) = (directory::link_in(line, child), above.header);
    let (link, addr) = (Link(word.load()), directory::link(above.target().payload(), child));
    let Some(below): Option<&Line> = memory.try_array(link.as_line()) else {
        let is_claimed = link.is_mark() && line[0].load() == holder.0;
        return Err(if is_claimed { Miss::Claimed(addr) } else { Miss::Moved });
    };
    let header = Header(below[0].load());
    if word.load() != link.0 || line[0].load() != holder.0 {
        return Err(Miss::Moved);
    }
    Ok((Hop { link: Seen { addr, word: link.0 }, holder, header }, below))
}

/// Moves a hop to the node that its link named at `instant`, and says whether that is another.
#[inline(always)]
pub(super) fn step_back(memory: Memory<'_>, at: &mut Hop, instant: Instant) -> Result<bool, Miss> {
    let link;
    (link, at.header) = as_of(memory, at.target(), at.header, instant).ok_or(Miss::Moved)?;
    Ok(core::mem::replace(&mut at.link.word, link.0) != link.0)
}

#[inline(never)]
fn as_of(
    memory: Memory<'_>,
    mut link: Link,
    mut header: Header,
    instant: Instant,
) -> Option<(Link, Header)> {
    let history = History(memory);
    loop {
        let earlier = history.step_back(link.node(), instant);
        if memory.word(link.node()).load() != header.0 || !history.stands(instant) {
            return None;
        }
        let Some(earlier) = earlier else { return Some((link, header)) };
        (link, header) = (earlier, Header(memory.word(earlier.node()).load()));
    }
}
