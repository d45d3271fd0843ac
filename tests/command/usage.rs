//! Help, completions, the man page, and arguments that make no sense.

use crate::folder::Folder;

#[test]
fn bad_usage_exits_with_2_and_says_what_to_give() {
    let folder = Folder::with_goldens(&["gray.h5", "gray.pgm"]);
    for (line, advice) in [
        ("import gray.pgm", "OUT.h5"),
        ("import gray.pgm x.h5 --deflate 10", "0..=9"),
        ("import gray.pgm x.h5 --chunk 0,4", "above zero"),
        ("import - - x.h5", "only once"),
        ("export gray.h5 x.jpg", ".png"),
        ("export gray.h5 x.png --plain", "--plain"),
        ("export gray.h5 x.npy --range 0,1", "--range"),
        ("export gray.h5 x.png --range 5,1", "lower one first"),
        ("export gray.h5 - --all", "folder"),
        ("check gray.h5:/image", "whole files"),
        ("ls gray.h5 --max-memory lots", "K, M, G"),
    ] {
        folder.fails(line, 2, &[advice]);
    }
}

#[test]
fn every_subcommand_has_an_example_a_completion_and_a_place_in_the_man_page() {
    let folder = Folder::new();
    let (help, man, script) = (folder.ok("--help"), folder.ok("man"), folder.ok("completions bash"));
    let listed = help.text().split_once("Commands:\n").unwrap().1.lines().take_while(|line| !line.is_empty());
    let names = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names: Vec<_> = names.filter(|name| !matches!(*name, "" | "help")).collect();
    assert!(names.contains(&"import") && names.contains(&"man"), "{names:?}");
    for name in names {
        assert!(
            folder.ok(&format!("{name} --help")).text().contains(&format!("\n  h5img {name} ")),
            "{name}"
        );
        assert!(man.text().contains(&format!(".SH \"H5IMG {}\"", name.to_uppercase())), "{name}");
        assert!(script.text().contains(name), "{name}");
    }
}
