//! The nodes that one split or join has built, and those that they replace.

use heapless::Vec;

use super::path::Step;
use crate::descriptor::Claims;
use crate::mdlist::directory::{self, Directory};
use crate::mdlist::{MdList, Miss, discard_tree};
use crate::memory::archive::{Archive, Disposal};
use crate::memory::node::{Link, MAX_LINKS, Position};
use crate::memory::sizing::RESHAPE_CLAIMS;
use crate::memory::slots::Slots;
use crate::memory::{Memory, Observed};

/// One claim may be needed for the root, which stays.
const MOST_NODES: usize = RESHAPE_CLAIMS as usize - 1;

/// A node that is to leave the list.
struct OldNode {
    position: Position,
    depth: u32,
    /// What its link is to name. It is `None` if the directory that has the link leaves too.
    successor: Option<Link>,
    disposal: Disposal,
    /// A directory's links, as they were copied.
    links: [Link; MAX_LINKS],
}

pub(super) struct Replacement {
    old: Vec<OldNode, MOST_NODES>,
    built: Vec<Link, MOST_NODES>,
    /// A joined run, which may overflow and so be several nodes.
    joined: Link,
    /// That of the try, if it keeps old versions.
    archive: Option<&'static dyn Archive>,
}

impl Replacement {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self { old: Vec::new(), built: Vec::new(), joined: Link::NONE, archive: None }
    }

    /// Remembers a new node, in case it must be given back.
    pub(super) fn note_built(&mut self, node: Link) -> Link {
        let noted = self.built.push(node);
        debug_assert!(noted.is_ok(), "a reshape builds at most five nodes");
        node
    }

    pub(super) fn note_joined(&mut self, joined: Link) {
        self.joined = joined;
    }

    pub(super) fn is_joined(&self, link: Link) -> bool {
        self.joined == link
    }

    /// Has the link to `old` name `new` instead.
    pub(super) fn replace(&mut self, old: &Step, new: Link) -> Result<(), Miss> {
        self.old_node(old)?.successor = Some(new);
        Ok(())
    }

    /// Has `old` leave the list, together with its parent.
    pub(super) fn remove(&mut self, old: &Step) -> Result<(), Miss> {
        self.old_node(old).map(drop)
    }

    /// Has the directory at `old` leave the list, and copies it to `copy`. The copy takes over the
    /// changes that were meant for the old links, so only the topmost changes are left to claim.
    pub(super) fn take_directory(
        &mut self,
        memory: Memory<'_>,
        old: &Step,
        copy: &mut Directory,
    ) -> Result<(), Miss> {
        let addr = old.position.node().addr;
        copy.load(memory, &old.position)?;
        for (link, child) in self.old_node(old)?.links.iter_mut().zip(copy.children()) {
            *link = child.link;
        }
        for node in &mut self.old {
            let index = node.position.link.addr.wrapping_sub(directory::link(addr, 0));
            if let Some(child) = copy.children_mut().get_mut(index as usize) {
                child.link = node.successor.take().unwrap_or(child.link);
            }
        }
        Ok(())
    }

    /// A search that gives another node for a known link, or too many nodes, has seen a mixed state.
    fn old_node(&mut self, step: &Step) -> Result<&mut OldNode, Miss> {
        let position = step.position;
        let known = self.old.iter().position(|old| old.position.link.addr == position.link.addr);
        let index = known.unwrap_or(self.old.len());
        if known.is_none() {
            let disposal = Disposal::Free;
            let links = [Link::NONE; MAX_LINKS];
            _ = self.old.push(OldNode {
                position,
                depth: step.depth,
                successor: None,
                disposal,
                links,
            });
        }
        let old = self.old.get_mut(index);
        old.filter(|old| old.position.node() == position.node()).ok_or(Miss::Moved)
    }

    /// Writes the claims. `root` is the header of the list's topmost node.
    ///
    /// The versions of all old nodes are bumped, from the top down. So a reader who finds a node's
    /// new version also finds that the way to it has changed.
    pub(super) fn claims<'g>(
        &mut self,
        slots: &Slots<'g>,
        list: &MdList,
        root: Observed,
    ) -> Claims<'g> {
        self.archive = slots.archive_in_use();
        let claims = Claims::spare_in(slots.memory(), slots.block());
        let mut len = 0;
        let mut start_claim = |position: &Position, guard: Observed| {
            let claim = &claims[len];
            claim.start(position, guard);
            len += 1;
            claim
        };
        // Bumping the root keeps two reshapes of one list from overlapping, and tells searches.
        if self.old.iter().all(|old| old.depth > 0) {
            start_claim(&Position::NONE, root).bump_guard();
        }
        let deepest = self.old.iter().map(|old| old.depth).max().unwrap_or(0);
        for depth in 0..=deepest {
            for old in self.old.iter_mut().filter(|old| old.depth == depth) {
                let Some(successor) = old.successor else {
                    old.disposal = slots.disposal_of_last();
                    start_claim(&Position::NONE, old.position.node()).bump_guard();
                    continue;
                };
                let claim = start_claim(&old.position, Observed::NOTHING);
                claim.swap_for(successor);
                if successor.is_empty() {
                    // The next empty link must differ from this one (invariant 2).
                    claim.bump_counter(list.counter());
                }
                old.disposal = list.supersede(slots, &old.position, successor);
            }
        }
        Claims::of(&claims[..len])
    }

    /// Whether the old directories' links are as they were copied. Their versions have been bumped,
    /// so a writer who claims one of those links after this check fails.
    ///
    /// It also pins the children, which snapshots will go on finding through the old directories. Any
    /// earlier, a child could be replaced and its slot come back to the same link without the pin.
    pub(super) fn copies_are_current(&self, memory: Memory<'_>) -> bool {
        for old in self.old.iter().filter(|old| old.position.node_header.has_links()) {
            let parent = old.position.node().addr;
            for (index, link) in old.links.iter().take(old.position.node_header.len()).enumerate() {
                if !memory
                    .is_unchanged(Observed { addr: directory::link(parent, index), word: link.0 })
                {
                    return false;
                }
                if let Some(archive) = self.archive {
                    archive.pin(memory, parent, link.node());
                }
            }
        }
        true
    }

    pub(super) fn finish(&self, slots: &mut Slots<'_>, is_committed: bool) {
        if is_committed {
            self.old.iter().for_each(|old| slots.retire_node(&old.position, old.disposal));
        } else {
            self.built.iter().for_each(|node| slots.discard(node.node()));
            discard_tree(slots, self.joined);
        }
    }
}
