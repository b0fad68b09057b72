//! A pass over the XML of one part of a zipped workbook.

use std::io::{BufReader, Cursor};

use cedent_core::Result;
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::archive::damaged;

pub(super) type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// A piece of XML. Elements have their names without a prefix.
pub(super) enum Node<'a> {
    Open(&'a str, Element<'a>),
    Text(&'a str),
    Close(&'a str),
}

#[derive(Clone, Copy)]
pub(super) struct Element<'a>(&'a BytesStart<'a>);

impl Element<'_> {
    /// The attribute with this name after any prefix.
    pub(super) fn get(self, name: &str) -> Option<String> {
        let mut attributes = self.0.attributes();
        let mut readable = attributes.with_checks(false).map_while(Result::ok);
        let found = readable.find(|attribute| attribute.key.local_name().as_ref() == name)?;
        Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
    }

    pub(super) fn number(self, name: &str) -> Option<u32> {
        self.get(name)?.parse().ok()
    }

    pub(super) fn is_set(self, name: &str) -> bool {
        self.get(name).is_some_and(|value| value == "1" || value == "true")
    }
}

/// The index of a part, whose name may be in any letter case and have either slash.
pub(super) fn find(archive: &mut Archive<'_>, path: &str) -> Option<usize> {
    archive.index_for_name(path).or_else(|| {
        (0..archive.len()).find(|&index| {
            archive.by_index_raw(index).is_ok_and(|part| {
                String::from_utf8_lossy(part.name_raw())
                    .replace('\\', "/")
                    .eq_ignore_ascii_case(path)
            })
        })
    })
}

/// Visits the nodes of a part in order. A part that is not there has none.
pub(super) fn scan(
    archive: &mut Archive<'_>,
    path: &str,
    mut visit: impl FnMut(Node<'_>),
) -> Result<()> {
    let Some(index) = find(archive, path) else { return Ok(()) };
    let part = BufReader::new(archive.by_index(index).map_err(damaged)?);
    let mut reader = quick_xml::Reader::from_reader(part);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().check_end_names = false;
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(element) => {
                visit(Node::Open(element.local_name().as_ref(), Element(&element)))
            }
            Event::Text(text) => visit(Node::Text(text.as_ref())),
            Event::End(element) => visit(Node::Close(element.local_name().as_ref())),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

/// The path of the part that a workbook refers to by `id`, in the list at `relationships`.
pub(super) fn target(archive: &mut Archive<'_>, relationships: &str, id: &str) -> Result<String> {
    let mut target = String::new();
    scan(archive, relationships, |node| {
        if let Node::Open("Relationship", link) = node
            && link.get("Id").as_deref() == Some(id)
        {
            target = link.get("Target").unwrap_or_default();
        }
    })?;
    Ok(match target.strip_prefix('/') {
        Some(absolute) => absolute.into(),
        None if target.starts_with("xl/") => target,
        None => format!("xl/{target}"),
    })
}
