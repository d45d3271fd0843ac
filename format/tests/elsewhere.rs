//! A virtual dataset's refusal names its sources.

use h5img_format::{ErrorKind, OpenOptions};

const OLD: &[u8] = include_bytes!("data/virtual-1.10.h5");
const NEW: &[u8] = include_bytes!("data/virtual-2.0.h5");

#[test]
fn each_source_is_named_from_the_files_own_folder() {
    for bytes in [OLD, NEW] {
        let file = OpenOptions::new().with_name("run/master.h5").open_source(bytes).unwrap();
        let error = file.dataset("stack").unwrap().read::<u8>().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        let sources = "for %b, it takes its data from run/first_module.h5:/entry/data run/first_module.h5:/dark \
            run/master.h5:/entry/data run/%b.h5:/entry/data";
        assert!(error.message().ends_with(sources), "{error}");
    }
}
