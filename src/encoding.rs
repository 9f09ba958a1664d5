//! Bytes to text and back. Encoding what was decoded gives the same bytes.

use std::borrow::Cow;

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8 {
        mark: bool,
    },
    /// Any bytes that are not UTF-8, each read as the character of the same number.
    Latin1 {
        mark: bool,
    },
    Utf16 {
        little_endian: bool,
    },
}

impl Encoding {
    pub(crate) const PLAIN: Self = Self::Utf8 { mark: false };

    pub(crate) fn encode(self, text: &str) -> Cow<'_, [u8]> {
        let mut bytes = if self.has_utf8_mark() {
            UTF8_MARK.to_vec()
        } else {
            Vec::new()
        };
        match self {
            Self::PLAIN => return Cow::Borrowed(text.as_bytes()),
            Self::Utf8 { .. } => bytes.extend(text.as_bytes()),
            // A character past U+00FF can only have come from another file, as UTF-8.
            Self::Latin1 { .. } => text.chars().for_each(|c| match u8::try_from(c) {
                Ok(byte) => bytes.push(byte),
                Err(_) => bytes.extend(c.encode_utf8(&mut [0; 4]).as_bytes()),
            }),
            Self::Utf16 { little_endian } => {
                let order = if little_endian {
                    u16::to_le_bytes
                } else {
                    u16::to_be_bytes
                };
                bytes.extend(
                    [0xFEFF]
                        .into_iter()
                        .chain(text.encode_utf16())
                        .flat_map(order),
                );
            }
        }
        Cow::Owned(bytes)
    }

    pub(crate) fn encode_owned(self, text: String) -> Vec<u8> {
        if self == Self::PLAIN {
            text.into_bytes()
        } else {
            self.encode(&text).into_owned()
        }
    }

    pub(crate) fn has_utf8_mark(self) -> bool {
        matches!(
            self,
            Self::Utf8 { mark: true } | Self::Latin1 { mark: true }
        )
    }
}

/// On failure, gives the cause and what to do.
pub(crate) fn decode(
    mut bytes: Vec<u8>,
) -> Result<(String, Encoding), (&'static str, &'static str)> {
    const AS_UTF8: &str = "save it as UTF-8";
    let decoded = match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err(("it is UTF-32", AS_UTF8)),
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => {
            let little_endian = bytes[0] == 0xFF;
            let order = if little_endian {
                u16::from_le_bytes
            } else {
                u16::from_be_bytes
            };
            let (pairs, odd_byte) = bytes[2..].as_chunks::<2>();
            match char::decode_utf16(pairs.iter().copied().map(order)).collect() {
                Ok(text) if odd_byte.is_empty() => (text, Encoding::Utf16 { little_endian }),
                _ => return Err(("it has a UTF-16 mark but is not valid UTF-16", AS_UTF8)),
            }
        }
        _ => {
            let mark = bytes.starts_with(UTF8_MARK);
            if mark {
                bytes.drain(..UTF8_MARK.len());
            }
            match String::from_utf8(bytes) {
                Ok(text) => (text, Encoding::Utf8 { mark }),
                Err(error) => {
                    let text = error.as_bytes().iter().copied().map(char::from).collect();
                    (text, Encoding::Latin1 { mark })
                }
            }
        }
    };
    if !decoded.0.contains('\n') && decoded.0.contains('\r') {
        return Err((
            "its lines end in a carriage return alone",
            "save it with LF or CRLF endings",
        ));
    }
    Ok(decoded)
}
