//! `export --frame A:B`.

use h5img::format::DatasetSpec;
use h5img::{SampleType, Writer};

use crate::folder::{Folder, names_in};
use crate::import::array;

/// Six frames of 2x1 that count from 0 to 11: in a row, as two rows of three, and as the exchange group.
fn stacks() -> Folder {
    let (mut bytes, samples) = (Vec::new(), Vec::from_iter(0..12_u8));
    let mut writer = Writer::new(&mut bytes);
    writer.write_dataset("/row", &DatasetSpec::new(SampleType::U8, &[6, 1, 2]), &samples).unwrap();
    writer.write_dataset("/grid", &DatasetSpec::new(SampleType::U8, &[2, 3, 1, 2]), &samples).unwrap();
    writer.write_dataset("/one", &DatasetSpec::new(SampleType::U8, &[1, 2]), &samples[..2]).unwrap();
    writer.finish().unwrap();
    let folder = Folder::with(&[("x.h5", &bytes)]);
    folder.ok("import --exchange x.h5:/grid y.h5");
    folder
}

const STACKS: [&str; 3] = ["x.h5:/row", "x.h5:/grid", "y.h5"];

#[test]
fn a_range_of_samples_is_a_stack_that_stops_before_its_end() {
    let folder = stacks();
    for stack in STACKS {
        let export = |options: &str| folder.ok(&format!("export {stack} - {options}")).stdout;
        for (start, end) in (0..6_u8).flat_map(|start| (start + 1..=6).map(move |end| (start, end))) {
            let wanted =
                array(&[(end - start).into(), 1, 2], SampleType::U8, &Vec::from_iter(2 * start..2 * end));
            assert_eq!(
                export(&format!("--format npy --frame {start}:{end}")),
                wanted,
                "{stack} {start}:{end}"
            );
        }
        assert_eq!(export("--format raw --frame 4:"), [8, 9, 10, 11]);
        assert_eq!(export("--format raw --frame :1"), [0, 1]);
        assert_eq!(export("--format raw --frame : --region 1,0,1,1"), [1, 3, 5, 7, 9, 11]);
    }
    let one = folder.ok("export x.h5:/one - --format npy --frame :").stdout;
    assert_eq!(one, array(&[1, 1, 2], SampleType::U8, &[0, 1]));
}

#[test]
fn a_range_of_pictures_is_a_stream() {
    let folder = stacks();
    let wanted = b"P5\n2 1\n255\n\x04\x05P5\n2 1\n255\n\x06\x07";
    for stack in STACKS {
        assert_eq!(folder.ok(&format!("export {stack} - --frame 2:4")).stdout, wanted);
        folder.ok(&format!("export {stack} out.pgm --frame 2:4"));
        assert_eq!(folder.read("out.pgm"), wanted);
        folder.fails(&format!("export {stack} out.png --frame 2:4"), 2, &["one picture, not 2", "--all"]);
    }
    folder.ok("export y.h5 out.png --frame 2:3");
    let shown = folder.picture("x.h5:/row --frame 0:2 --range 0,3 --axes .yx");
    assert_eq!(shown, "P2 2 1 255 0 85 P2 2 1 255 170 255");
}

#[test]
fn all_writes_the_frames_of_a_range_under_their_own_numbers() {
    let folder = stacks();
    folder.ok("export x.h5:/grid out --all --format pgm --frame 2:4");
    assert_eq!(names_in(&folder.path("out")), ["grid_0002.pgm", "grid_0003.pgm"]);
    assert_eq!(folder.read("out/grid_0003.pgm"), b"P5\n2 1\n255\n\x06\x07");
    folder.ok("export x.h5:/grid samples --all --format raw --frame 2:4");
    assert_eq!(folder.read("samples/grid.raw"), [4, 5, 6, 7]);
}

#[test]
fn a_range_that_is_empty_or_passes_the_end_writes_nothing() {
    let folder = stacks();
    for stack in STACKS {
        for (range, words) in [("2:7", "no frame 6"), ("6:", "no frame 6"), ("9:", "no frame 9")] {
            let ran = folder.fails(&format!("export {stack} - --frame {range}"), 1, &[words, "--frame 0:6"]);
            assert_eq!(ran.stdout, b"");
        }
    }
    for range in ["3:3", "4:2", ":0"] {
        folder.fails(&format!("export y.h5 - --frame {range}"), 2, &["empty"]);
    }
    for range in ["1:2:3", "a:b", "1-3", "1:-1", "1.5"] {
        folder.fails(&format!("export y.h5 - --frame {range}"), 2, &["such as 10:20"]);
    }
}
