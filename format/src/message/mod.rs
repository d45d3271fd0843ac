//! The messages of an object header (section IV.A.2), one to a module, each with its decoder and encoder.

pub(crate) mod attribute;
pub(crate) mod composite;
pub(crate) mod dataspace;
pub(crate) mod datatype;
pub(crate) mod elements;
pub(crate) mod external;
pub(crate) mod file_space;
pub(crate) mod fill_value;
pub(crate) mod group_info;
pub(crate) mod layout;
pub(crate) mod link;
pub(crate) mod mappings;
pub(crate) mod number;

/// A version 1 header pads each message to a multiple of this.
pub(crate) const V1_ALIGNMENT: u64 = 8;
/// The largest body that a header of either version can hold.
pub(crate) const LARGEST_MESSAGE: u64 = u16::MAX as u64 / V1_ALIGNMENT * V1_ALIGNMENT;

/// How the name of a link or an attribute is encoded.
mod character_set {
    pub const ASCII: u8 = 0;
    pub const UTF_8: u8 = 1;
}

/// The flags that a header gives each message.
pub(crate) mod flag {
    /// The body only says where the real one is.
    pub const SHARED: u8 = 0x02;
    /// A program that does not know the type must not change the file.
    pub const MUST_UNDERSTAND_TO_WRITE: u8 = 0x08;
    /// A program that changes the object without knowing the type must set [`WAS_UNKNOWN`].
    pub const MARK_IF_UNKNOWN: u8 = 0x10;
    pub const WAS_UNKNOWN: u8 = 0x20;
    /// The file's table of shared messages leads to this one, and holds its hash.
    pub const SHAREABLE: u8 = 0x40;
    /// A reader that does not know the type must not open the object.
    pub const MUST_UNDERSTAND: u8 = 0x80;
}

/// The number that says what a message is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MessageType(pub u16);

macro_rules! message_types {
    ($($constant:ident = $code:literal, $name:literal;)*) => {
        impl MessageType {
            $(pub const $constant: Self = Self($code);)*

            /// What errors call it.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$constant => concat!($name, " message"),)*
                    _ => "header message",
                }
            }
        }
    };
}

message_types! {
    FREE = 0x00, "free space";
    DATASPACE = 0x01, "dataspace";
    LINK_INFO = 0x02, "link info";
    DATATYPE = 0x03, "datatype";
    OLD_FILL_VALUE = 0x04, "fill value";
    FILL_VALUE = 0x05, "fill value";
    LINK = 0x06, "link";
    EXTERNAL_FILES = 0x07, "external files";
    LAYOUT = 0x08, "layout";
    GROUP_INFO = 0x0a, "group info";
    PIPELINE = 0x0b, "filter pipeline";
    ATTRIBUTE = 0x0c, "attribute";
    SHARED_TABLE = 0x0f, "shared table";
    CONTINUATION = 0x10, "continuation";
    SYMBOL_TABLE = 0x11, "symbol table";
    NODE_RANKS = 0x13, "B-tree K values";
    DRIVER = 0x14, "driver info";
    ATTRIBUTE_INFO = 0x15, "attribute info";
    LINK_COUNT = 0x16, "reference count";
    FILE_SPACE = 0x17, "file space info";
    CACHE_IMAGE = 0x18, "cache image";
}

impl MessageType {
    /// Whether the specification has it. The types not named above change nothing that we read.
    pub fn is_known(self) -> bool {
        const TESTING_ONLY: u16 = 0x09;
        self.0 <= Self::CACHE_IMAGE.0 && self.0 != TESTING_ONLY
    }
}
