//! Three calls stop while a reader is in the past. The reader leaves, the slots that were kept for
//! it are reused, and only then do the three go on, with what they had read before.

use txgraph_checks::for_each_seed_in_parallel;

use super::dice::Dice;
use super::play::Play;

const CALLERS: [usize; 3] = [0, 1, 2];
const READER: usize = 3;

fn take_turns(play: &mut Play, turns: usize) {
    for _ in 0..turns {
        let caller = play.dice.pick(&CALLERS);
        if play.is_idle(caller) {
            let call = play.dice.call();
            play.stage.begin(caller, &call);
        }
        play.take_turn(caller);
    }
}

fn explore(seed: u64) {
    let mut play = Play::new(Dice::new(seed, &[2, 2, 2, 3, 5, 9]), READER + 1);
    for _ in 0..play.dice.pick(&[1, 1, 2]) {
        play.begin_reader(READER, 0);
        play.read_on(READER);
        let turns = play.dice.rng.usize(3..12);
        take_turns(&mut play, turns);
        play.finish(READER);
        play.reuse_slots(READER);
    }
    play.end();
}

#[test]
fn three_calls_resume_after_a_reader_has_left() {
    let seeds = for_each_seed_in_parallel(40_000, explore);
    println!("explorer, late calls: {seeds} schedules");
}
