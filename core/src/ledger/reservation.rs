//! The room that one attempt relies on.

use super::{Amounts, Ledger, Resource, Sums};
use crate::descriptor::{Gate, Participant};

/// Other commits have changed what the attempt was told about the room.
pub(crate) struct Overtaken;

#[derive(Default)]
pub(crate) struct Reservation {
    /// The most that the attempt has needed under its handle's permits.
    peak: Amounts,
    /// Taken once a permit was refused. From then on the attempt relies on no key changing.
    exact: Option<ExactSum>,
}

/// Sums that are exact for as long as the gate, which is in serial mode, stands still.
#[derive(Clone, Copy)]
struct ExactSum {
    gate: Gate,
    sums: Sums,
}

impl Reservation {
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.peak[0] | self.peak[1] == 0 && self.exact.is_none()
    }

    /// Relies on there being room for `need`. Returns by how much the room falls short, or zero.
    #[inline(always)]
    pub(crate) fn reserve<'g>(
        &mut self,
        ledger: &mut Ledger<'g>,
        participant: &mut Participant<'g>,
        resource: Resource,
        need: i32,
    ) -> Result<i32, Overtaken> {
        let peak = &mut self.peak[resource as usize];
        if need <= *peak {
            return Ok(0);
        }
        if self.exact.is_none() && ledger.obtain_permit(participant, resource, need) {
            *peak = need;
            return Ok(0);
        }
        self.shortfall(participant, resource, need)
    }

    #[cold]
    fn shortfall(
        &mut self,
        participant: &mut Participant<'_>,
        resource: Resource,
        need: i32,
    ) -> Result<i32, Overtaken> {
        let sums = match self.exact {
            Some(exact) => exact.sums,
            None => self.take_exact_sum(participant)?,
        };
        let room = resource.room(participant.memory().layout(), sums.count(resource));
        Ok(need.saturating_sub(room).max(0))
    }

    /// Whether all that `reserve` has said has been true since it was last asked or renewed, and
    /// stays true while the gate stands. `gate` must have been read just before.
    #[inline(always)]
    pub(crate) fn holds_under(&self, ledger: &Ledger<'_>, gate: Gate) -> bool {
        match self.exact {
            Some(exact) => exact.gate == gate,
            None => {
                (self.peak[0] == 0 || ledger.has_permit(Resource::Vertices))
                    && (self.peak[1] == 0 || ledger.has_permit(Resource::Edges))
            }
        }
    }

    /// For a reservation that no longer [holds](Self::holds_under): finds out whether all that
    /// `reserve` has said is still true.
    #[cold]
    pub(crate) fn renew<'g>(
        &mut self,
        ledger: &mut Ledger<'g>,
        participant: &mut Participant<'g>,
    ) -> Result<(), Overtaken> {
        let has_permits = self.exact.is_none()
            && Resource::ALL.iter().all(|&resource| {
                let peak = self.peak[resource as usize];
                peak == 0 || ledger.obtain_permit(participant, resource, peak)
            });
        if has_permits { Ok(()) } else { self.take_exact_sum(participant).map(drop) }
    }

    /// Before a try: makes sure that the handle's quotas cover what it is to add (invariant 9).
    #[inline]
    pub(crate) fn cover<'g>(
        &self,
        ledger: &mut Ledger<'g>,
        participant: &Participant<'g>,
        growth: &Amounts,
    ) {
        if self.exact.is_some() {
            for resource in Resource::ALL {
                if growth[resource as usize] > 0 {
                    ledger.overdraw(participant, resource, growth[resource as usize]);
                }
            }
        }
    }

    #[cold]
    fn take_exact_sum(&mut self, participant: &mut Participant<'_>) -> Result<Sums, Overtaken> {
        let layout = participant.memory().layout();
        let gate = participant.serial_gate();
        let sums = Sums::add_up(participant);
        let is_as_told = match self.exact.replace(ExactSum { gate, sums }) {
            // Splits and joins move the gate, but leave the counts alone.
            Some(earlier) => earlier.sums.key_changes == sums.key_changes,
            None => Resource::ALL.iter().all(|&resource| {
                self.peak[resource as usize] <= resource.room(layout, sums.count(resource)).max(0)
            }),
        };
        if is_as_told { Ok(sums) } else { Err(Overtaken) }
    }
}
