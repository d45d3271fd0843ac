//! Tables of colours mean what the people who saved them meant.

use crate::folder::Folder;

const PRIMARIES: &str = "255 0 0 0 255 0 0 0 255";

/// The 8-bit colours that `table` gives to `samples`, and the warnings.
#[track_caller]
fn shown(table: impl AsRef<[u8]>, samples: &str) -> (String, String) {
    let header = format!("{} 1 255 ", samples.split(' ').count());
    let folder =
        Folder::with(&[("a.pgm", format!("P2 {header}{samples}").as_bytes()), ("t", table.as_ref())]);
    let ran = folder.run("import a.pgm a.h5 --palette t");
    assert_eq!(ran.status, Some(0), "{}: {}", table.as_ref().escape_ascii(), ran.stderr);
    folder.ok("check a.h5");
    (folder.picture("a.h5 --depth 8").strip_prefix(&format!("P3 {header}")).unwrap().into(), ran.stderr)
}

#[track_caller]
fn are_primaries(tables: &[&str]) {
    tables
        .iter()
        .for_each(|table| assert_eq!(shown(table, "0 1 2"), (PRIMARIES.into(), "".into()), "{table}"));
}

#[track_caller]
fn are_refused(tables: &[(&str, &str)]) {
    for (table, cause) in tables {
        let folder = Folder::with(&[("a.pgm", b"P2 1 1 255 0"), ("t.csv", table.as_bytes())]);
        folder.fails("import a.pgm a.h5 --palette t.csv", 1, &["t.csv: ", cause]);
    }
}

#[test]
fn a_column_of_values_places_its_rows() {
    for heading in ["value", "Index", "CLASS", "Pixel value", "class_id", "id"] {
        let (colors, warnings) = shown(format!("{heading},r,g,b\n1,255,0,0\n2,0,255,0\n3,0,0,255"), "1 2 3");
        assert_eq!(colors, PRIMARIES, "{heading}");
        assert_eq!(warnings, "warning: t: it has no row for entry 0, which is black\n");
    }
    for table in [
        "value,red,green,blue\n11,255,0,0\n42,0,255,0\n200,0,0,255",
        "value,red,green,blue\n200.0,0,0,255\n11.0,255,0,0\n42.0,0,255,0",
        "name,r,g,b,class\nsea,255,0,0,11\nwood,0,255,0,42\nice,0,0,255,200",
        ",index,value,r,g,b\n0,0,11,255,0,0\n1,1,42,0,255,0\n2,2,200,0,0,255",
        "value,c1,c2,c3\n11,255,0,0\n42,0,255,0\n200,0,0,255",
        "value,hue,saturation,value\n11,0,100,100\n42,120,100,100\n200,240,100,100",
        "value,c,m,y\n11,0,100,100\n42,100,0,100\n200,100,100,0",
        "value,c,m,y,k\n11,0,1,1,0\n42,1,0,1,0\n200,1,1,0,0",
    ] {
        let (colors, warnings) = shown(table, "11 42 200 12");
        assert_eq!(colors, format!("{PRIMARIES} 0 0 0"), "{table}");
        assert!(warnings.contains("entry 0 and 197 more, which are black"), "{warnings}");
    }
    assert_eq!(shown("value,Y,Cb,Cr\n1,255,128,128", "0 1").0, "0 0 0 255 255 255");
    are_refused(&[
        ("value,r,g,b\n1,1,2,3\n1,4,5,6", "line 3: the index 1 has a colour already"),
        ("value,r,g,b\n0,1,2,3\n0.5,4,5,6", "line 3: the index \"0.5\" is not a whole number"),
        ("value,r,g,b\n-9999,1,2,3", "line 2: the index \"-9999\""),
        ("value,r,g,b\n65536,1,2,3", "line 2: the index \"65536\""),
        ("value,name,r,g,b\nn/a,sea,1,2,3\n5,ice,4,5,6", "line 2: \"n/a\" is not a number"),
        ("r,g,b,class\n1,2,3,\n4,5,6,7", "line 2: the number in column 4 is missing"),
        ("value;r;g;b\n0;1;2;3\n1.000;4;5;6", "line 3: \"1.000\" could be a fraction or thousands"),
        ("no,r,g,b\n1,1,2,3\n5,4,5,6", "a column headed \"value\" may have gaps"),
    ]);
}

#[test]
fn a_column_that_counts_the_rows_places_nothing() {
    are_primaries(&[
        "no,r,g,b\n1,255,0,0\n2,0,255,0\n3,0,0,255",
        "\"\",\"r\",\"g\",\"b\"\n\"1\",255,0,0\n\"2\",0,255,0\n\"3\",0,0,255",
        "index,value,r,g,b\n0,0,255,0,0\n1,0.5,0,255,0\n2,1,0,0,255",
    ]);
    let (colors, warnings) = shown("1 255 0 0\n2 0 255 0\n3 0 0 255", "0 1 2");
    assert_eq!(colors, PRIMARIES);
    assert!(warnings.contains("numbered from 1, but the first is taken for entry 0"), "{warnings}");
}

#[test]
fn hue_is_in_degrees_and_the_rest_in_percent() {
    are_primaries(&[
        "H,S,V\n0,100,100\n120,100,100\n240,100,100",
        "H,S,V\n360,1,1\n120,1,1\n240,1,1",
        "H,S,V\n0,1,1\n0.33333,1,1\n0.66667,1,1",
        "H,S,V\n360,255,255\n120,255,255\n240,255,255",
        "Hue;Saturation;Brightness\n0°;100%;100%\n120°;100 %;100 %\n240°;100%;100%",
        "H,S,B\n0,100,100\n120,100,100\n240,100,100",
        "H (deg) S (%) V (%)\n0 100 100\n120 100 100\n240 100 100",
        "H (deg),S,V\n0,255,255\n120,255,255\n240,255,255",
        "H (0-179),S,V\n0,255,255\n60,255,255\n120,255,255",
        "H (rad),S,V\n0,1,1\n2.0944,1,1\n4.1888,1,1",
        "H (0-1),S,V\n0,100,100\n0.33333,100,100\n0.66667,100,100",
        "V,S,H,alpha\n100,100,0,1\n100,100,120,1\n100,100,240,1",
        "\"h\" \"s\" \"v\"\n\"1\" 0 100 100\n\"2\" 120 100 100\n\"3\" 240 100 100",
    ]);
    assert_eq!(shown("H,S,V\n30,50,80", "0").0, "204 153 102");
    let (colors, warnings) = shown("H,S,V\n0,255,255\n85,255,255\n170,255,255", "0 1 2");
    assert_eq!(colors, PRIMARIES);
    assert!(warnings.contains("hue is taken to run to 255"), "{warnings}");
    are_refused(&[
        ("H,S,V\n0,1,1\n2.0944,1,1", "degrees, radians or turns"),
        ("H,S,V\n0.5,100,100", "degrees, radians or turns"),
        ("H (deg),S,V\n400,100,100", "400 in a column that runs from 0 to 360"),
        ("H,S,V,A\n0,1,1,1\n0,1,1,0.5", "alpha is not opaque"),
    ]);
}

#[test]
fn inks_are_in_percent() {
    are_primaries(&[
        "C,M,Y,K\n0,100,100,0\n100,0,100,0\n100,100,0,0",
        "C,M,Y\n0,100,100\n100,0,100\n100,100,0",
        "C,M,Y,K\n0,255,255,0\n255,0,255,0\n255,255,0,0",
        "Cyan\tMagenta\tYellow\tBlack\n0%\t100%\t100%\t0\n100%\t0\t100%\t0\n100%\t100%\t0%\t0",
    ]);
    assert_eq!(shown("C,M,Y,K\n0,20,40,0\n0,0,0,60", "0 1").0, "255 204 153 102 102 102");
    assert_eq!(shown("C (0-255),M,Y\n0,20,40", "0").0, "255 235 215");
}

#[test]
fn a_stated_unit_sets_the_scale_of_rgb() {
    are_primaries(&["R (%),G (%),B (%)\n100,0,0\n0,100,0\n0,0,100", "100% 0 0\n0 100% 0\n0 0 100%"]);
    assert_eq!(shown("R (0-255),G (0-255),B (0-255)\n0,1,1", "0").0, "0 1 1");
    assert_eq!(shown("R,G,B\n100,0,50", "0").0, "100 0 50");
    are_refused(&[("50%,0,0\n200,0,0", "line 2: \"200\" is not in the unit of its column")]);
}

#[test]
fn hsl_is_converted() {
    are_primaries(&[
        "H,S,L\n0,1,0.5\n0.33333,1,0.5\n0.66667,1,0.5",
        "hue,lightness,saturation\n0,50,100\n120,50,100\n240,50,100",
    ]);
    // CSS's hsl(210, 50%, 40%) is #336699.
    assert_eq!(shown("H,S,L\n210,50,40\n0,0,0\n0,100,100", "0 1 2").0, "51 102 153 0 0 0 255 255 255");
}

#[test]
fn another_model_is_never_read_as_rgb() {
    for header in
        ["L,a,b", "L*,a*,b*", "X,Y,Z", "x,y,Y", "L,C,h", "Y,I,Q", "Y,Pb,Pr", "H,S,I", "L,M,S", "# L a b"]
    {
        are_refused(&[
            (&format!("{header}\n53,80,67\n60,20,10"), "line 1: \""),
            (&format!("Title\n{header}\n53,80,67"), "no colour model that a palette can have"),
        ]);
    }
    are_refused(&[
        ("index,Lightness,a,b\n0,53,80,67", "no colour model"),
        ("# the columns are L a b\n53 80 67", "no colour model"),
        ("# the columns are H S V\n0 100 100", "does not line up"),
    ]);
    are_primaries(&[
        "L,a,b,R,G,B\n53,80,67,255,0,0\n88,-86,83,0,255,0\n32,79,-108,0,0,255",
        "R,V,B\n255,0,0\n0,255,0\n0,0,255",
        "A,B,C\n255,0,0\n0,255,0\n0,0,255",
        "Blau;Grün;Rot\n0;0;255\n0;255;0\n255;0;0",
        "GIMP Palette\nName: Cyan Magenta Yellow\n255 0 0 a\n0 255 0 b\n0 0 255 c",
    ]);
}

/// ImageJ's planes: red rises, green falls, and blue is 7.
fn planes() -> Vec<u8> {
    (0..=255).chain((0..=255).rev()).chain([7; 256]).collect()
}

#[test]
fn imagejs_binary_table_reads() {
    let header = |count: u16| [&b"ICOL\0\x94"[..], &count.to_be_bytes(), &[0; 24]].concat();
    for table in [planes(), [header(256), planes()].concat(), [planes(), vec![b' '; 202]].concat()] {
        assert_eq!(shown(table, "0 100 255"), ("0 255 7 100 155 7 255 0 7".into(), "".into()));
    }
    // Fewer colours are spread over the 256 entries.
    let short = [header(2), vec![0, 200, 100, 0, 9, 9]].concat();
    assert_eq!(shown(short, "0 64 128 255").0, "0 100 9 100 50 9 200 0 9 200 0 9");
    let folder = Folder::with(&[("a.pgm", b"P2 1 1 255 0"), ("t", &[header(256), vec![0; 700]].concat())]);
    folder.fails("import a.pgm a.h5 --palette t", 1, &["t: ", "truncated"]);
}

#[test]
fn other_files_of_768_bytes_are_not_taken_for_imagejs() {
    let text = format!("{:<768}", "255 0 0\n0 255 0\n0 0 255\n");
    let wide: Vec<u8> = text.bytes().take(384).flat_map(|byte| [byte, 0]).collect();
    assert_eq!((shown(&text, "0 1 2").0, shown(wide, "0 1 2").0), (PRIMARIES.into(), PRIMARIES.into()));

    let interleaved = |color: fn(u8) -> [u8; 3]| (0..=255).flat_map(color).collect();
    for (name, bytes) in
        [("t", interleaved(|at| [at, 255 - at, 7])), ("t", interleaved(|at| [at; 3])), ("t.ACT", planes())]
    {
        let folder = Folder::with(&[("a.pgm", b"P2 1 1 255 0"), (name, &bytes)]);
        folder.fails(&format!("import a.pgm a.h5 --palette {name}"), 1, &["as a text table"]);
    }
}

#[test]
fn a_row_of_sums_is_no_colour() {
    are_refused(&[(
        "name,r,g,b\nsea,200,0,9\nice,100,5,9\nTotal,300,5,18",
        "line 4: \"Total\" seems to be a sum",
    )]);
    are_primaries(&["name,r,g,b\nnone,255,0,0\npartial,0,255,0\ntotal,0,0,255"]);
}

#[test]
fn a_workbook_is_told_to_become_csv() {
    are_refused(&[("PK\x03\x04 [Content_Types].xml", "save the table as CSV")]);
}
