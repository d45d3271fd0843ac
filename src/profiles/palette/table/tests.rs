//! Text and tables of colours, as people save them.

use std::string::ToString;
use std::vec::Vec;
use std::{format, vec};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{ColorTable, Model};
use crate::{ColorModel, ErrorKind, Limits, Number, Result, text};

fn parse(bytes: &[u8]) -> Result<ColorTable> {
    ColorTable::parse(bytes, &Limits::default())
}

#[track_caller]
fn rows(file: impl AsRef<[u8]>) -> Vec<Vec<f64>> {
    let table = parse(file.as_ref());
    let table = table.unwrap_or_else(|error| panic!("{}: {error}", file.as_ref().escape_ascii()));
    table
        .values
        .chunks(table.components)
        .map(|row| row.iter().map(|number| number.to_f64()).collect())
        .collect()
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn text_decodes_alike_from_every_encoding() {
    let expected = "{5 µm – “€”}";
    let marked = format!("\u{feff}{expected}");
    let mut files = vec![b"{5 \xb5m \x96 \x93\x80\x94}".to_vec(), marked.clone().into_bytes()];
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        files.extend([utf16(expected, order), utf16(&marked, order)]);
    }
    files.iter().for_each(|file| assert_eq!(text::decode(file).unwrap(), expected));
    assert!(
        matches!(text::decode(expected.as_bytes()), Ok(std::borrow::Cow::Borrowed(text)) if text == expected)
    );
}

#[test]
fn bytes_that_are_not_text_are_refused() {
    let files: [&[u8]; 5] =
        [b"\xef\xbb\xbf\xb5", b"\xff\xfea\0b", b"\xff\xfe\0\xd8", b"\xff\xfe\0\0a\0\0\0", b"ab\0c"];
    files.iter().for_each(|file| assert!(text::decode(file).is_err(), "{}", file.escape_ascii()));
}

#[test]
fn text_in_another_code_page_is_refused_unless_only_its_numbers_matter() {
    let cyrillic = b"\xcf\xe0\xeb\xe8\xf2\xf0\xe0\n1 2 3";
    for file in [&cyrillic[..], b"Li\xeb N\xc3\xa9v\xc3\xb4"] {
        assert_eq!(text::decode(file).unwrap_err().kind(), ErrorKind::Unsupported);
    }
    assert_eq!(rows(cyrillic), [[1.0, 2.0, 3.0]]);
}

#[test]
fn a_table_reads_alike_however_it_was_saved() {
    let files = [
        "9 0 255\n30 20 10\n5 6 7\n",
        "9,0,255\r\n30,20,10\r\n5,6,7",
        "9, 0, 255,\r30, 20, 10,\r5, 6, 7,\r\x1a",
        "sep=;\nR;G;B\n9;0;255;;\n;;;\n\n30;20;10\n5;6;7\n;;\n",
        "9\t0\t255\n30 20\t10\n5\t\t6\t7\n",
        "\"9\",\"0\",\"255\"\n\"30\",\"20\",\"10\"\n\"5\",\"6\",\"7\"\n",
        "\"9,0,255\"\n\"30,20,10\"\n\"5,6,7\"\n",
        "[\n  [9, 0, 255],\n  [30, 20, 10],\n  [5, 6, 7]\n]\n",
        "Heat, version 2\nSaved 2024-01-05 12:30:00\n\n# note\n9 0 255 # blue\n// more\n30 20 10\n5 6 7\n",
        "JASC-PAL\n0100\n3\n9 0 255\n30 20 10\n5 6 7\n",
        "GIMP Palette\nName: Heat\nColumns: 16\n#\n  9   0 255\tBlue 1\n 30  20  10\tDark brown\n  5   6   7\n",
        "name,hex,Blue (0-255),Green (0-255),Red (0-255)\n\"a, b\",#0900ff,255,0,9\nc,,10,20,30\n7,,7,6,5\n",
        ",9,,0,255\n,30,,20,10\n,5,,6,7\n",
        "0 9 0 255\n1 30 20 10\n2 5 6 7\n",
        "1: 9 0 255\n2: 30 20 10\n3: 5 6 7\n",
        "Index\tRot\tGrün\tBlau\n0\t9\t0\t255\n1\t30\t20\t10\n2\t5\t6\t7\n",
        "no,name,r,g,b\n1,Grün,9,0,255\n2,dark red,30,20,10\n3,sky,5,6,7\n",
        "```\n0 blue 9 0 255\n1 brown 30 20 10\n2 black 5 6 7\n```\n",
        ",0,1,2\n0,9,0,255\n1,30,20,10\n2,5,6,7\n",
        "\"r\" \"g\" \"b\"\n\"1\" 9 0 255\n\"2\" 30 20 10\n\"3\" 5 6 7\n",
        "# b g r\n2.55e+02,0.0,9.0\n10.0,20.0,30.0\n7.0,6.0,5.0\n",
    ];
    let expected = [[9.0, 0.0, 255.0], [30.0, 20.0, 10.0], [5.0, 6.0, 7.0]];
    for file in files {
        assert_eq!(rows(file), expected, "{file:?}");
        assert_eq!(rows(utf16(file, u16::to_le_bytes)), expected, "{file:?}");
    }
}

#[test]
fn decimal_commas_are_read_where_commas_do_not_part_the_cells() {
    let files =
        ["0,5;1;0,125", "0,5\t1,000\t0,125", "0,5 1,0 0,125", "\"0,5\",1,\"0,125\"", "0,1,2\n.5,1,.125"];
    files.iter().for_each(|file| assert_eq!(rows(file), [[0.5, 1.0, 0.125]], "{file:?}"));
    assert!(matches!(parse(b"1 1.0 0").unwrap().values[..], [Number::Int(1), Number::Float(_), _]));
}

#[test]
fn a_fourth_column_is_a_component_unless_it_is_an_index() {
    let table = parse(b"r g b a\n0 0 0 255\n1 1 1 255\n2 2 2 255").unwrap();
    assert_eq!((table.components, table.model), (4, Some(Model::Specified(ColorModel::Rgb))));
    assert_eq!(parse(b"C,M,Y,K\n0,0,0,9").unwrap().model, Some(Model::Specified(ColorModel::Cmyk)));
    assert_eq!(rows("9 8 7 6\n0 1 2 3"), [[9.0, 8.0, 7.0, 6.0], [0.0, 1.0, 2.0, 3.0]]);
    assert_eq!(rows("0 9 8 7 6\n1 0 1 2 3"), [[9.0, 8.0, 7.0, 6.0], [0.0, 1.0, 2.0, 3.0]]);
    assert_eq!(rows("index r g b\n0 9 8 7"), [[9.0, 8.0, 7.0]]);
}

#[test]
fn a_doubtful_table_is_refused_with_its_line_and_value() {
    let cases = [
        ("1,2,3\r\n\r\n4,x5,6", "line 3: \"x5\" is not a number"),
        ("1,O,3\n4,5,6", "line 1: \"O\" is not a number"),
        ("1,2,65 535\n4,5,6", "line 1: \"65 535\" is not a number"),
        ("1,red,2,3\nTotal,4,5,6", "line 1: \"red\" is not a number"),
        ("\"two\nlines\",1,2,3\none,4,5,6", "line 2: a quote must close"),
        (",0,1,2\n0,9,x", "line 2: \"x\" is not a number"),
        ("1 2\n4 5 6", "line 1: the number in column 3 is missing"),
        ("1,2,3\n4,,5,6", "line 2: the number in column 2 is missing"),
        ("1\t2\t3\n4\t\t6", "line 2: the number in column 2 is missing"),
        ("r,g,b\n1,2,3\n0,5,1,1", "line 3: \"1\" is a number more than line 2 has"),
        ("1 2 3\n4 5 6 7", "line 2: \"7\" is a number more than line 1 has"),
        ("1,2,3\n#N/A,5,6", "line 2: \"#N/A\" is not a number"),
        ("nan nan nan\n4 5 6", "line 1: \"nan\" is not a number"),
        ("0,5,0,25,1,0", "line 1: a colour has 3 or 4 numbers, not 6"),
        ("row r g b\n0 1 2 3\n5 1 2 3", "line 3: the index is 5, where 1 is due"),
        ("0 0 0 255\n1 1 1 255\n2 2 2 255", "line 1: the first of the four columns could be an index"),
        ("0 0 0 9\n50 1 1 8\n100 2 2 7", "line 1: the first of the four columns could be an index"),
        ("0;0;0\n65,535;512;0", "line 2: \"65,535\" could be a fraction or thousands"),
        ("index,r,g\n0,1,2\n1,3,4", "line 2: a colour has 3 or 4 numbers, not 2"),
        ("index,r,g,b\n0,1,2,\n1,3,4,", "line 2: a colour has 3 or 4 numbers, not 2"),
        ("#ff0000\n#00ff00", "no line holds"),
        ("", "no line holds"),
    ];
    for (file, start) in cases {
        let error = parse(file.as_bytes()).map_err(|error| error.to_string());
        assert!(error.as_ref().is_err_and(|error| error.starts_with(start)), "{file:?}: {error:?}");
    }
    let limits = Limits::new().with_max_memory(10);
    assert_eq!(ColorTable::parse(b"1 2 3", &limits).unwrap_err().kind(), ErrorKind::Limit);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Default::default() })]

    #[test]
    fn printed_numbers_come_back_exactly(
        colors in prop::collection::vec(prop::array::uniform3(0.0..1.0f64), 1..20),
        separator in prop::sample::select(&[",", ", ", ";", "\t", " ", " | "]),
        line_end in prop::sample::select(&["\n", "\r\n", "\r"]),
    ) {
        let lines: Vec<_> = colors.iter().map(|color| color.map(|part| part.to_string()).join(separator)).collect();
        prop_assert_eq!(rows(lines.join(line_end)), colors);
    }
}
