//! Recordings that are stopped at each write and sync in turn, and what our reader finds then.

use h5img::ErrorKind;
use h5img::record::Durability;

use super::disk::{Crash, Disk, Event};
use super::runs::{self, Run};
use super::stacks::*;

/// Why `bytes` are not a file with one of the `allowed` counts of frames, from which a recorder can go on.
fn fault(run: &Run, bytes: &[u8], allowed: [Option<u64>; 2]) -> Option<String> {
    let count = match count_frames(bytes, run.path) {
        Ok(count) if allowed.contains(&count) => count?,
        found => return Some(format!("{found:?}, not one of {allowed:?}")),
    };
    let disk = Disk::new(bytes);
    let go_on = || {
        let mut recorder = resume(&disk, run.path)?;
        if recorder.frame_shape().len() < 2 {
            return Ok(Some(count + 2));
        }
        write_frames(&mut recorder, 2)?;
        recorder.finish()?;
        count_frames(&disk.bytes(), run.path)
    };
    Some(go_on())
        .filter(|found| found.as_ref().ok() != Some(&Some(count + 2)))
        .map(|it| format!("resumed: {it:?}"))
}

/// The faults of the states that `crash` could leave, and the number of those states.
fn faults(run: &Run, durability: Durability, crash: Crash) -> (Vec<String>, usize) {
    let (disk, mut faults, mut states) = (Disk::new(&run.before), Vec::new(), 0);
    run.record(&disk, durability).unwrap();
    disk.for_each_crash(crash, |bytes, allowed| {
        states += 1;
        faults
            .extend(fault(run, bytes, allowed).map(|fault| format!("{}, state {states}: {fault}", run.name)));
    });
    (faults, states)
}

fn assert_no_faults(durability: Durability, crash: Crash) {
    let (faults, states): (Vec<_>, Vec<_>) =
        runs::all().iter().map(|run| faults(run, durability, crash)).unzip();
    println!("{} states", states.iter().sum::<usize>());
    assert!(states.iter().all(|&count| count > 8), "{states:?}");
    assert_eq!(faults.concat(), [""; 0]);
}

#[test]
fn a_power_cut_loses_no_synced_commit() {
    assert_no_faults(Durability::Synced, Crash::PowerCut);
}

#[test]
fn a_kill_loses_no_ordered_commit() {
    assert_no_faults(Durability::Ordered, Crash::Kill);
}

/// This shows that the tests above can fail.
#[test]
fn a_power_cut_spoils_commits_that_were_not_synced() {
    for run in runs::all().iter().filter(|run| ["root-splits", "first-group", "plain"].contains(&run.name)) {
        assert!(!faults(run, Durability::Ordered, Crash::PowerCut).0.is_empty(), "{}", run.name);
    }
}

#[test]
fn a_write_that_fails_leaves_the_committed_frames() {
    for run in runs::all().iter().filter(|run| run.name != "third-level") {
        let whole = Disk::new(&run.before);
        run.record(&whole, Durability::Synced).unwrap();
        let events = whole.events();
        let commit = |event: &Event| if let Event::Committed(count) = event { Some(*count) } else { None };
        for (failing, is_lasting) in (0..events.len()).flat_map(|failing| [(failing, false), (failing, true)])
        {
            let disk = Disk::failing(&run.before, move |_, index| {
                index == failing || (is_lasting && index > failing)
            });
            let outcome = run.record(&disk, Durability::Synced);
            assert!(outcome.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::Io), "{outcome:?}");
            let Some(last) = disk.events().iter().rev().find_map(commit) else { continue };
            let next = events.iter().filter_map(commit).find(|&count| count > last).unwrap_or(last);
            assert_eq!(fault(run, &disk.bytes(), [last, next]), None, "{} at {failing}", run.name);
        }
    }
}

#[test]
fn the_runs_reach_trees_of_three_levels() {
    for name in ["third-level", "empty"] {
        let run = runs::all().into_iter().find(|run| run.name == name).unwrap();
        let (disk, mut levels) = (Disk::new(&run.before), Vec::new());
        run.record(&disk, Durability::Synced).unwrap();
        // The signature of a node, the type that indexes chunks, and the level.
        disk.for_each_crash(Crash::Kill, |bytes, _| {
            levels.push(bytes.windows(6).any(|it| it == b"TREE\x01\x02"))
        });
        assert_eq!((levels.first(), levels.last()), (Some(&false), Some(&true)), "{name}");
    }
}
