//! R-MAT on two threads without huge pages, beside the same with them, each in a new process.

use super::{Reading, Row, Setting};
use crate::child::{self, Record};
use crate::contenders::Contender;
use crate::measure::Bench;
use crate::pages::{SmallPagesOnly, huge_page_mode};

/// Has glibc's allocator ask for huge pages. It asks only for the part of a thread's heap that is
/// there from the start, so the padding makes that the whole heap.
const MALLOC_ASKS: &str = "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=67108864";

/// glibc 2.36 obeys in only about half of its processes, so the others leave at once.
const LAUNCHES: usize = 20;

/// No records if huge pages were wanted, and could not be had.
fn rmat(bench: &Bench, contender: Contender, huge: bool) -> anyhow::Result<Vec<Record>> {
    let mut command = child::command(&std::env::current_exe()?, bench, "rmat", 2, contender);
    // txgraph gets those that it asks for itself.
    if contender != Contender::Txgraph {
        command.env("GLIBC_TUNABLES", MALLOC_ASKS).args(huge.then_some("--only-with-huge-heap"));
    }
    let _small_pages = (!huge).then(SmallPagesOnly::new);
    for _ in 0..LAUNCHES {
        let records = child::records(&mut command)?;
        if !records.is_empty() {
            return Ok(records);
        }
    }
    Ok(Vec::new())
}

pub fn measure(setting: &Setting<'_>) -> anyhow::Result<Vec<Row>> {
    if huge_page_mode() == "never" || SmallPagesOnly::new().is_none() {
        return Ok(Vec::new());
    }
    setting.repeat(|round| {
        let mut readings = Vec::new();
        for &contender in &setting.contenders {
            let [on, off] =
                round.both([true, false], |huge| rmat(setting.bench, contender, huge))?;
            for (phase, off) in off.iter().enumerate() {
                let reading = Reading::new(format!("{}/off", off.workload), off.rate());
                let on = on.get(phase).map_or(f64::NAN, Record::rate);
                readings.push(
                    reading.of(contender).on_threads(off.threads).beside("huge pages on", on),
                );
            }
        }
        Ok(readings)
    })
}
