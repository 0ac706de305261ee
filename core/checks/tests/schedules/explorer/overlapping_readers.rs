//! A long reader stays in the past while short ones come and go, so that each link has versions of
//! several ages, and some of them are freed while older ones are still needed.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use txgraph_checks::{Answer, Outcome, for_each_seed_in_parallel};

use super::dice::Dice;
use super::play::Play;

const LONG_READER: usize = 0;
const SHORT_READERS: [usize; 2] = [1, 2];
const WRITERS: [usize; 2] = [3, 4];
const ACTORS: usize = 5;

/// A reader goes on to its next read, or stops on the way: as it enters the past, in the middle of
/// a chain of versions, or as it leaves and frees what was kept.
fn move_reader(play: &mut Play, reader: usize) {
    if play.dice.one_in(3) {
        play.take_turn(reader);
    } else {
        play.read_on(reader);
    }
}

fn move_short_reader(play: &mut Play) {
    let reader = play.dice.pick(&SHORT_READERS);
    if play.is_idle(reader) {
        let reads = play.dice.rng.usize(1..3);
        play.begin_reader(reader, reads);
        move_reader(play, reader);
    } else if play.dice.one_in(2) {
        move_reader(play, reader);
    } else {
        play.finish(reader);
        if play.dice.one_in(3) {
            play.reuse_slots(reader);
        }
    }
}

fn move_writer(play: &mut Play) {
    let writer = play.dice.pick(&WRITERS);
    if play.is_idle(writer) {
        let call = if play.dice.one_in(4) { play.dice.call() } else { play.dice.write() };
        play.stage.begin(writer, &call);
    }
    if play.dice.one_in(2) {
        play.take_turn(writer);
    } else {
        play.finish(writer);
    }
}

/// Says whether the long reader kept its first instant in the past to the end.
fn explore(seed: u64) -> bool {
    let mut play = Play::new(Dice::new(seed, &[2, 3, 6, 9, 12]), ACTORS);
    // Half the time the long reader is not the oldest.
    if play.dice.one_in(2) {
        move_short_reader(&mut play);
        move_writer(&mut play);
    }
    let outcome = play.begin_reader(LONG_READER, 8);
    play.read_on(LONG_READER);
    let entered_before = play.dice.value();

    for _ in 0..play.dice.rng.usize(10..80) {
        match play.dice.rng.u8(..12) {
            0 => move_reader(&mut play, LONG_READER),
            1..5 => move_short_reader(&mut play),
            5..8 => move_writer(&mut play),
            _ => {
                let call = play.dice.write();
                play.run(&call);
            }
        }
    }
    play.end();
    let Outcome::Ran(answers) = outcome.get() else { panic!("the long reader gave up") };
    matches!(answers[0], Answer::Value(Some(clock)) if clock < entered_before)
}

#[test]
fn short_readers_come_and_go_beside_a_long_one() {
    let stayed = AtomicU64::new(0);
    let seeds = for_each_seed_in_parallel(4_000, |seed| {
        stayed.fetch_add(explore(seed).into(), Relaxed);
    });
    let stayed = stayed.into_inner();
    println!("explorer, overlapping readers: {seeds} schedules, {stayed} with no restart");
    // A reader that is cancelled reads a later instant, which would check little.
    assert!(seeds < 100 || stayed > seeds / 2, "the long reader seldom stayed in the past");
}
