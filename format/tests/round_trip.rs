//! Seeded random files go through our writer and come back from our reader. `libhdf5/` has the outside judge.

mod plan;

use fastrand::Rng;
use plan::{Array, Plan};

fn round_trip(plan: &Plan) {
    plan.check(&plan.write());
}

#[test]
fn any_shape_type_chunk_and_filter_reads_back_whole_and_in_part() {
    (0..150).map(Plan::random).for_each(|plan| round_trip(&plan));
}

#[test]
fn groups_read_back_on_both_sides_of_each_change_in_their_storage() {
    // Links leave the header at 9; an index leaf holds 45, and two levels hold 1,149.
    for count in [8, 9, 45, 46, 1149, 1150] {
        round_trip(&Plan::crowded(count, count % 2 == 0));
    }
}

#[test]
fn chunk_trees_read_back_on_both_sides_of_each_new_level() {
    let rng = &mut Rng::with_seed(0);
    let array = |count: u64| Array::new(rng, format!("/{count}"), &[count], Some(&[1]));
    round_trip(&Plan::of("levels", [64, 65, 64 * 64, 64 * 64 + 1].map(array).into()));
}

#[test]
fn datasets_of_several_batches_read_back() {
    let rng = &mut Rng::with_seed(0);
    let layouts: [(&[u64], &[u64]); 3] =
        [(&[2100, 2050], &[300, 700]), (&[2, 2100, 2001], &[1, 512, 512]), (&[70, 250, 250], &[1, 99, 250])];
    let array = |(shape, chunk): (&[u64], &[u64])| {
        let mut array = Array::new(rng, format!("/{shape:?}"), shape, Some(chunk));
        // The batches are what is tested, and compressing them unoptimised would take long.
        array.chunks = Some((chunk.to_vec(), Default::default()));
        array
    };
    round_trip(&Plan::of("batches", layouts.map(array).into()));
}
