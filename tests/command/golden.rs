//! The files in `golden/`, which libhdf5 has accepted, are still the ones that we write.

use std::fs;

use crate::folder::{Folder, golden_folder, names_in};

fn goldens() -> Vec<String> {
    names_in(&golden_folder()).into_iter().filter(|name| name.ends_with(".h5")).collect()
}

#[test]
fn the_recipes_give_the_same_bytes_on_any_number_of_threads() {
    let names = names_in(&golden_folder());
    let sources: Vec<_> = names.iter().map(String::as_str).filter(|name| !name.ends_with(".h5")).collect();
    let recipes = fs::read_to_string(golden_folder().join("recipes")).unwrap();
    for threads in [1, 3] {
        let folder = Folder::with_goldens(&sources);
        for line in recipes.lines().filter(|line| line.starts_with(char::is_alphabetic)) {
            folder.ok(&format!("{line} --threads {threads}"));
        }
        assert_eq!(folder.names(), names);
        for name in goldens() {
            let is_same = folder.read(&name) == fs::read(golden_folder().join(&name)).unwrap();
            assert!(is_same, "{name} has changed; if that is meant, run golden/regenerate");
        }
    }
}

#[test]
fn each_conforms() {
    for name in goldens() {
        let report = Folder::with_goldens(&[&name]).ok(&format!("check {name} --json")).json();
        assert_eq!(report[0]["conforms"], true, "{report}");
        assert_ne!(report[0]["objects_checked"], 0, "{name}");
    }
}

#[test]
fn a_palette_in_each_colour_model_shows_black_red_green_and_blue() {
    let (black, red, green, blue) = ([0, 0, 0], [255, 0, 0], [0, 255, 0], [0, 0, 255]);
    let expected: [i32; 24] = [black, red, green, blue, blue, blue, red, black].concat().try_into().unwrap();
    for model in ["rgb", "cmy", "cmyk", "hsv", "ycbcr", "yuv"] {
        let name = format!("palette-{model}.h5");
        let picture = Folder::with_goldens(&[&name]).picture(&format!("{name} --depth 8"));
        let samples =
            picture.strip_prefix("P3 4 2 255 ").unwrap().split(' ').map(|it| it.parse::<i32>().unwrap());
        // Eight bits of YCbCr cannot state these colours exactly.
        assert!(
            samples.zip(expected).all(|(found, wanted)| (found - wanted).abs() <= 1),
            "{model}: {picture}"
        );
    }
}

#[test]
fn a_sample_on_a_bound_takes_the_entry_below_it() {
    assert_eq!(
        Folder::with_goldens(&["range-index.h5"]).picture("range-index.h5"),
        "P3 3 2 255 0 0 200 0 0 200 40 160 40 40 160 40 150 100 50 255 255 255"
    );
}
