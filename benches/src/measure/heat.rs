//! Some contenders on one workload at one number of threads, taking turns.

use super::play::Player;
use super::rounds::Rounds;
use super::runs::Runs;
use super::{Bench, Row};
use crate::contenders::Contender;
use crate::sweep::up_to;
use crate::workloads::{Script, Workload};

#[derive(Clone, Copy)]
pub struct Heat<'a> {
    pub workload: &'a Workload,
    pub threads: usize,
    pub extras: Extras,
}

/// What to measure besides throughput, each in runs of its own.
#[derive(Clone, Copy, Debug, Default, clap::Args)]
pub struct Extras {
    /// Also time each transaction, in a run of its own
    #[arg(long)]
    pub latency: bool,

    /// Also measure with one of the threads suspended mid-transaction, a lock's holder at its
    /// worst, and with it absent (not for R-MAT, a file or a single thread)
    #[arg(long)]
    pub suspend: bool,

    /// Also stop one of the threads by signal this many times, anywhere in a transaction, and count
    /// the stops that block the others (Unix; not for R-MAT, a file or a single thread)
    #[arg(long, value_name = "N", value_parser = up_to(100_000))]
    pub stops: Option<usize>,

    /// Also measure the resident memory of R-MAT or a file, in a run of its own (Linux with glibc)
    #[arg(long)]
    pub resident: bool,
}

/// A contender, and its runs of each phase.
type Entry = (Contender, Vec<Runs>);

impl Heat<'_> {
    /// Leaves out the contenders that cannot run the workload.
    pub fn run(
        &self,
        bench: &Bench,
        contenders: &[Contender],
        rounds: Rounds,
    ) -> anyhow::Result<Vec<Row>> {
        let script = &self.workload.script(self.threads, bench);
        let able = contenders.iter().filter(|contender| contender.meets(script.phases[0].needs));
        let per_phase = || script.phases.iter().map(|_| Runs::default()).collect();
        let mut entries: Vec<Entry> = able.map(|&contender| (contender, per_phase())).collect();
        let count = entries.len();
        rounds.play(|round| {
            for turn in 0..count {
                // Each round starts with another contender, so that drift falls on all alike.
                let (contender, runs) = &mut entries[(round + turn) % count];
                let player = Player { bench, script, contender: *contender };
                player.throughput(runs)?;
                if self.extras.suspend {
                    player.one_short(&mut runs[0])?;
                }
                if round == 0 {
                    self.run_once_only(&player, runs)?;
                }
            }
            Ok(self.rows(script, &entries))
        })
    }

    fn run_once_only(&self, player: &Player<'_>, runs: &mut [Runs]) -> anyhow::Result<()> {
        if self.extras.latency {
            player.latency(runs)?;
        }
        if let Some(stops) = self.extras.stops {
            runs[0].stops = player.stops(stops)?;
        }
        if self.extras.resident {
            runs[0].resident_bytes_per_edge = player.resident_bytes_per_edge()?;
        }
        Ok(())
    }

    fn rows(&self, script: &Script, entries: &[Entry]) -> Vec<Row> {
        let mut rows = Vec::new();
        for (index, phase) in script.phases.iter().enumerate() {
            let name = format!("{}{}", self.workload.name(), phase.suffix);
            let row_of =
                |(contender, runs): &Entry| runs[index].row(name.clone(), self.threads, *contender);
            let own = entries.iter().find(|entry| entry.0 == Contender::Txgraph);
            let own = own.map(|entry| (&entry.1[index], row_of(entry)));
            for entry in entries.iter().filter(|entry| entry.0.meets(phase.needs)) {
                let mut row = row_of(entry);
                if let Some((own_runs, own)) =
                    own.as_ref().filter(|_| entry.0 != Contender::Txgraph)
                {
                    entry.1[index].compare(&mut row, (own_runs, own));
                }
                rows.push(row);
            }
        }
        rows
    }
}
