//! Reading a file, within the limits.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use crate::encoding::{self, Encoding};
use crate::message::Message;
use crate::syntax::MAX_FILE_SIZE;

#[derive(Clone)]
pub(crate) struct Contents {
    pub(crate) text: String,
    pub(crate) encoding: Encoding,
}

/// `shown` is how messages name the file.
pub(crate) fn read(path: &Path, shown: &Path) -> Result<Contents, Message> {
    decode(
        read_bytes(path).map_err(|error| unreadable(shown, &error))?,
        shown,
    )
}

/// The size of a file that may be read.
pub(crate) fn size_of(path: &Path) -> Result<usize, Message> {
    readable_size(path).map_err(|error| unreadable(path, &error))
}

/// `size` is what `size_of` gave. Buffers come in few sizes, so that the next file gets this one's.
pub(crate) fn read_sized(path: &Path, size: usize) -> Result<Contents, Message> {
    decode(
        read_file(path, size, (size + 1).next_power_of_two())
            .map_err(|error| unreadable(path, &error))?,
        path,
    )
}

pub(crate) fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let size = readable_size(path)?;
    read_file(path, size, size + 1)
}

fn readable_size(path: &Path) -> io::Result<usize> {
    // Opening a FIFO would wait for a writer, and a device may never end.
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    usize::try_from(metadata.len())
        .ok()
        .filter(|&size| size <= MAX_FILE_SIZE)
        .ok_or_else(too_large)
}

fn read_file(path: &Path, size: usize, capacity: usize) -> io::Result<Vec<u8>> {
    let mut file = File::open(path)?;
    // A read that stops at the known size, with room for more, needs no second to find the end.
    let mut bytes = Vec::with_capacity(capacity);
    bytes.resize(size + 1, 0);
    let first = file.read(&mut bytes);
    bytes.truncate(*first.as_ref().unwrap_or(&0));
    match first {
        Ok(count) if count == size => Ok(bytes),
        Err(error) if error.kind() != io::ErrorKind::Interrupted => Err(error),
        _ => read_rest(file, bytes),
    }
}

/// Appends to `bytes`, up to the limit.
pub(crate) fn read_rest(reader: impl Read, mut bytes: Vec<u8>) -> io::Result<Vec<u8>> {
    reader
        .take(MAX_FILE_SIZE as u64 + 1)
        .read_to_end(&mut bytes)?;
    if bytes.len() > MAX_FILE_SIZE {
        Err(too_large())
    } else {
        Ok(bytes)
    }
}

fn too_large() -> io::Error {
    let cause = format!("it is larger than the limit of {} MiB", MAX_FILE_SIZE >> 20);
    io::Error::new(io::ErrorKind::FileTooLarge, cause)
}

pub(crate) fn decode(bytes: Vec<u8>, shown: &Path) -> Result<Contents, Message> {
    match encoding::decode(bytes) {
        Ok((text, encoding)) => Ok(Contents { text, encoding }),
        Err((cause, help)) => {
            let message = Message::error("encoding", format!("cannot read the file: {cause}"));
            Err(message.in_file(shown).with_help(help))
        }
    }
}

pub(crate) fn unreadable(shown: &Path, error: &io::Error) -> Message {
    let message = Message::error("io", format!("cannot read the file: {error}")).in_file(shown);
    match error.kind() {
        io::ErrorKind::FileTooLarge => message.with_help("split it, or exclude it"),
        io::ErrorKind::NotFound => message.with_help("check the path"),
        _ => message,
    }
}
