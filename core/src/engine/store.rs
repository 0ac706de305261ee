//! The graph as it is stored, now or at one instant of the past.

use super::{Conflict, HAS_SHORT_CUTS};
use crate::descriptor::Agent;
use crate::mdlist::{Found, MdList, Miss, Stretch};
use crate::memory::gate::Gate;
use crate::memory::history::{History, Instant};
use crate::memory::layout::{DELETIONS, SWEEPERS, SlotKind};
use crate::memory::node::Hop;
use crate::memory::{Memory, Seen};
use crate::vertex_list::{self, Part, Vertex, bucket_of};

#[derive(Clone, Copy, Default)]
struct Past {
    /// `None` in the present.
    instant: Option<Instant>,
    deletions: u32,
    may_dangle: bool,
}

/// Each lookup is true at one instant. It helps the transactions that it meets, and fails only if
/// the list's vertex has ended, or in the past, if writers have taken the reader's room.
pub(crate) struct Store<'a, 'g> {
    pub(crate) agent: &'a mut Agent<'g>,
    past: Past,
}

impl<'a, 'g> Store<'a, 'g> {
    #[inline(always)]
    pub(crate) fn new(agent: &'a mut Agent<'g>) -> Self {
        Self { agent, past: Past::default() }
    }

    #[inline(always)]
    pub(crate) fn memory(&self) -> Memory<'g> {
        self.agent.memory()
    }

    #[inline(always)]
    fn instant(&self) -> Option<Instant> {
        if cfg!(feature = "history") { self.past.instant } else { None }
    }

    #[inline(always)]
    pub(crate) fn is_in_past(&self) -> bool {
        cfg!(feature = "history") && self.past.instant.is_some()
    }

    #[inline(always)]
    pub(crate) fn find(&mut self, list: MdList, key: u32) -> Result<Found, Conflict> {
        // A copy that knows nothing of the past, or of why it may miss.
        if HAS_SHORT_CUTS
            && !self.is_in_past()
            && let Ok(found) = list.find(self.memory(), None, key)
        {
            return Ok(found);
        }
        // Field by field, so that the fast path's result need not share the call's place in memory.
        self.aside().keep_finding(list, key).map(|found| Found { ..found })
    }

    #[cfg_attr(target_pointer_width = "64", cold)]
    #[inline(never)]
    fn keep_finding(&mut self, list: MdList, key: u32) -> Result<Found, Conflict> {
        loop {
            match list.find(self.memory(), self.instant(), key) {
                Ok(found) => return Ok(found),
                Err(miss) => self.recover(list.owner, miss)?,
            }
        }
    }

    /// A copy for a slow path, so that the fast one can keep this in registers.
    #[inline(always)]
    fn aside(&mut self) -> Store<'_, 'g> {
        Store { agent: self.agent, past: self.past }
    }

    /// The vertex, or [`Vertex::NONE`].
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(crate) fn vertex(&mut self, key: u32) -> Result<Vertex, Conflict> {
        if !self.is_in_past()
            && let Some((vertex, _)) = vertex_list::glance::<false>(self.memory(), key)
        {
            return Ok(vertex);
        }
        self.aside().search_for_vertex(key).map(|seen| Vertex(Seen { ..seen }))
    }

    #[cold]
    #[inline(never)]
    fn search_for_vertex(&mut self, key: u32) -> Result<Seen, Conflict> {
        self.keep_finding_vertex(key).map(|(vertex, _)| vertex.0)
    }

    /// Likewise, with its place in `bucket`, which is the key's.
    #[inline(always)]
    pub(crate) fn vertex_entry(
        &mut self,
        bucket: MdList,
        key: u32,
    ) -> Result<(Vertex, Found), Conflict> {
        let memory = self.memory();
        if HAS_SHORT_CUTS
            && !self.is_in_past()
            && let Ok(found) = bucket.find(memory, None, key)
            && let vertex = Vertex(memory.see(found.value.unwrap_or(0)))
            && memory.holds(found.at.node())
        {
            return Ok((vertex, found));
        }
        let found = self.aside().keep_finding_vertex(key);
        found.map(|(vertex, found)| (Vertex(Seen { ..vertex.0 }), Found { ..found }))
    }

    #[cfg_attr(target_pointer_width = "64", cold)]
    #[inline(never)]
    fn keep_finding_vertex(&mut self, key: u32) -> Result<(Vertex, Found), Conflict> {
        let memory = self.memory();
        loop {
            let found = self.keep_finding(bucket_of(memory.layout, key), key)?;
            let vertex = Vertex(memory.see(found.value.unwrap_or(0)));
            if found.at.is_old() {
                return Ok((self.guard_of_old_vertex(key, vertex), found));
            }
            // A deletion moves the run's version before the vertex's.
            if memory.holds(found.at.node()) {
                return Ok((vertex, found));
            }
        }
    }

    /// A vertex of the past, with a header that holds only if it is the present one too.
    #[inline(never)]
    fn guard_of_old_vertex(&mut self, key: u32, old: Vertex) -> Vertex {
        let (memory, bucket) = (self.memory(), bucket_of(self.memory().layout, key));
        let now = Store::new(self.agent).find(bucket, key);
        let is_present = now.is_ok_and(|now| now.value == Some(old.0.addr)) && memory.holds(old.0);
        if is_present || !old.is_stored() { old } else { Vertex(old.0.spoiled()) }
    }

    /// See [`MdList::stretch`].
    #[inline(never)]
    pub(crate) fn stretch(
        &mut self,
        list: &MdList,
        key: u32,
        stretch: &mut Stretch<'g>,
    ) -> Result<(), Conflict> {
        while let Err(miss) = list.stretch(self.memory(), self.instant(), key, stretch) {
            self.recover(list.owner, miss)?;
        }
        Ok(())
    }

    /// What a list's root names in the present.
    #[inline]
    pub(crate) fn root(&mut self, list: MdList) -> Result<Hop, Conflict> {
        loop {
            match list.top(self.memory()) {
                Ok(at) => return Ok(at),
                Err(miss) => Store::new(self.agent).recover(list.owner, miss)?,
            }
        }
    }

    /// Clears the way for another search.
    #[cold]
    #[inline(never)]
    pub(crate) fn recover(&mut self, owner: Seen, miss: Miss) -> Result<(), Conflict> {
        if let Miss::Claimed(link) = miss {
            self.agent.help(link);
        }
        if self.is_in_past() || self.memory().holds(owner) { self.stands() } else { Err(Conflict) }
    }

    /// With checked endpoints: whether a half may lack its mirror. If not, any half that is seen
    /// from now on is, or has been since, part of an edge.
    #[inline(always)]
    pub(crate) fn may_dangle(&self) -> bool {
        if self.is_in_past() {
            self.past.may_dangle
        } else {
            self.memory().word(SWEEPERS).load() != 0
        }
    }

    /// With checked endpoints: a counter that moves before any half starts to dangle.
    #[inline(always)]
    pub(crate) fn deletions(&self) -> u32 {
        if self.is_in_past() { self.past.deletions } else { self.memory().word(DELETIONS).load() }
    }

    /// A vertex's value.
    #[inline(always)]
    pub(crate) fn value(&mut self, v: u32) -> Result<Option<u32>, Conflict> {
        match self.vertex(v)? {
            vertex if vertex.is_stored() => {
                Ok(self.find(vertex.list(Part::Value), 0)?.value.or(Some(0)))
            }
            _ => Ok(None),
        }
    }

    /// The value of v→w in the present.
    #[inline(always)]
    pub(crate) fn edge(&mut self, v: u32, w: u32) -> Result<Option<u32>, Conflict> {
        let (memory, source) = (self.memory(), self.vertex(v)?);
        let endpoints = memory.layout.endpoints();
        while source.is_stored() {
            let near = self.find(source.list(Part::Out), w)?;
            let mirror = Part::Out.mirror(endpoints, v, w).filter(|_| near.value.is_some());
            let Some(mirror) = mirror else { return Ok(near.value) };
            let dangles = self.may_dangle() && self.aside().mirror(v, mirror, w)?.is_none();
            if memory.holds(near.at.node()) && memory.holds(source.0) {
                return Ok(near.value.filter(|_| !dangles));
            }
        }
        Ok(None)
    }

    /// The value in the mirror of the half under `key` in a list of `vertex`, unless it dangles.
    #[inline(never)]
    pub(crate) fn mirror(
        &mut self,
        vertex: u32,
        mirror: Part,
        key: u32,
    ) -> Result<Option<u32>, Conflict> {
        loop {
            let target = self.vertex(key)?;
            if !target.is_stored() {
                return Ok(None);
            } else if let Ok(found) = self.find(target.list(mirror), vertex) {
                return Ok(found.value);
            }
        }
    }

    /// Fails if the reader has been cancelled.
    #[inline(always)]
    pub(crate) fn stands(&self) -> Result<(), Conflict> {
        let stands = self.instant().is_none_or(|instant| History(self.memory()).stands(instant));
        if stands { Ok(()) } else { Err(Conflict) }
    }

    /// Stays at the instant at which `gate` moves on, unless another handle moves it first.
    /// `latest` is [`History::latest_instant`] from before `gate`.
    pub(crate) fn enter_past(&mut self, latest: u32, gate: Gate) {
        let memory = self.memory();
        let (deletions, is_swept) = (memory.see(DELETIONS), !self.may_dangle());
        let instant = History(memory).enter(self.agent.slots.block, latest, gate);
        let may_dangle = !(is_swept && memory.holds(deletions));
        self.past = Past { instant, deletions: deletions.word, may_dangle };
    }

    #[inline(always)]
    pub(crate) fn leave_past(&mut self) {
        if let Some(instant) = self.instant() {
            self.past.instant = None;
            release_history(self.agent, instant);
        }
    }
}

#[inline(never)]
fn release_history(agent: &mut Agent<'_>, instant: Instant) {
    let history = History(agent.memory());
    history.lower_flag(instant);
    history.end_if_unread(agent.gate());
    if history.is_due_for_collection() {
        SlotKind::ALL.into_iter().for_each(|kind| _ = agent.slots.collect_kept(kind));
    }
}
