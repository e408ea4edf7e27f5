//! The Point Cloud Library's PCD: as text, binary, or compressed by LZF.

use glam::DVec3;

use super::check_count;
use crate::{Error, Place, Result, memory, monitor, quoted, records, text};

const MAX_HEADER_LINES: usize = 1000;
const POINTS_PER_CHECK: usize = 1 << 14;
/// The most that LZF can make of a byte.
const MAX_EXPANSION: usize = 88;
const CUT_OFF: &str = "the file is cut off, or its header counts too many points";

pub fn is_pcd(bytes: &[u8]) -> bool {
    let lines = bytes[text::start(bytes)..].split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let first = lines.take(MAX_HEADER_LINES).find(|line| !line.is_empty() && line[0] != b'#');
    first.is_some_and(|line| line.starts_with(b"VERSION") || line.starts_with(b"FIELDS"))
}

/// A coordinate in the record of a point.
#[derive(Clone, Copy)]
struct Field {
    /// The values before it, and their bytes.
    place: usize,
    offset: usize,
    size: usize,
    kind: u8,
}

struct Header<'a> {
    axes: [Field; 3],
    /// The values in a record, and their bytes.
    values: usize,
    bytes: usize,
    points: usize,
    encoding: String,
    lines: usize,
    body: &'a [u8],
}

pub fn parse(bytes: &[u8]) -> Result<Vec<DVec3>> {
    let header = Header::parse(&bytes[text::start(bytes)..])?;
    let (Header { points, body, .. }, size) = (&header, header.points.saturating_mul(header.bytes));
    match &*header.encoding {
        "ascii" => header.of_text(),
        // PCL fills the last page with zeros.
        "binary"
            if body.len() >= size && body[size..].iter().all(|byte| b"\0\r\n".contains(byte)) =>
        {
            header.of_bytes(body, |field, point| point * header.bytes + field.offset)
        }
        "binary" if body.len() >= size => {
            Err(Error::input("more follows the last point that the header counts"))
        }
        "binary" => Err(Error::input(CUT_OFF)),
        "binary_compressed" if *points == 0 => Ok(Vec::new()),
        "binary_compressed" => header.of_bytes(&unpack(body, size)?, |field, point| {
            field.offset * points + point * field.size
        }),
        other => Err(Error::input(format!(
            "DATA is ascii, binary or binary_compressed, not {}",
            quoted(other)
        ))
        .at(Place::Line(header.lines))),
    }
}

impl<'a> Header<'a> {
    fn parse(mut body: &'a [u8]) -> Result<Self> {
        let mut lines = Vec::<Vec<String>>::new();
        while lines.last().and_then(|words| words.first()).is_none_or(|key| key != "data") {
            let end = memchr::memchr(b'\n', body).map_or(body.len(), |end| end + 1);
            let line = body
                .split_off(..end)
                .filter(|line| !line.is_empty() && lines.len() < MAX_HEADER_LINES);
            let line = String::from_utf8_lossy(
                line.ok_or_else(|| Error::input("the PCD header has no DATA"))?,
            );
            lines.push(line.split_ascii_whitespace().map(str::to_ascii_lowercase).collect());
        }
        let find =
            |key: &str| lines.iter().position(|words| words.first().is_some_and(|it| it == key));
        let words = |key: &str| find(key).map_or(&[][..], |at| &lines[at][1..]);
        let wrong = |key: &str, cause: &str| {
            let error = Error::input(format!("the PCD header's {} {cause}", key.to_uppercase()));
            error.at(Place::Line(find(key).unwrap_or(lines.len() - 1) + 1))
        };
        let numbers = |key: &str, count: usize| {
            let numbers: Option<Vec<usize>> =
                words(key).iter().map(|it| it.parse::<u32>().ok().map(|it| it as usize)).collect();
            numbers
                .filter(|all| all.len() == count)
                .ok_or_else(|| wrong(key, &format!("needs {count} whole numbers")))
        };
        let (names, kinds) = (words("fields"), words("type"));
        let sizes = numbers("size", names.len())?;
        let counts = if find("count").is_some() {
            numbers("count", names.len())?
        } else {
            vec![1; names.len()]
        };
        let before = |end: usize| {
            (0..end).fold([0usize; 2], |[values, bytes], at| {
                [values.saturating_add(counts[at]), bytes.saturating_add(counts[at] * sizes[at])]
            })
        };
        let axis = |name: &str| {
            let at = names
                .iter()
                .position(|it| it == name)
                .ok_or_else(|| wrong("fields", "needs x, y and z"))?;
            let ([place, offset], size) = (before(at), sizes[at]);
            match (
                kinds.get(at).filter(|_| kinds.len() == names.len()).map(String::as_bytes),
                size,
                counts[at],
            ) {
                (Some(&[kind @ b'f']), 4 | 8, 1)
                | (Some(&[kind @ (b'i' | b'u')]), 1 | 2 | 4 | 8, 1) => {
                    Ok(Field { place, offset, size, kind })
                }
                _ => Err(wrong("type", &format!("does not make {name} one number"))),
            }
        };
        let area = find("width")
            .map(|_| {
                Ok::<_, Error>(numbers("width", 1)?[0] * numbers("height", 1).map_or(1, |it| it[0]))
            })
            .transpose()?;
        let points = if find("points").is_some() {
            numbers("points", 1)?[0]
        } else {
            area.ok_or_else(|| wrong("points", "is missing"))?
        };
        if area.is_some_and(|area| area != points) {
            return Err(wrong("points", "is not its WIDTH times its HEIGHT"));
        }
        check_count(points).map_err(Error::input)?;
        let ([values, bytes], encoding) = (before(names.len()), words("data").concat());
        Ok(Self {
            axes: [axis("x")?, axis("y")?, axis("z")?],
            values,
            bytes,
            points,
            encoding,
            lines: lines.len(),
            body,
        })
    }

    fn of_text(&self) -> Result<Vec<DVec3>> {
        let (text, mut points, mut words) =
            (String::from_utf8_lossy(self.body), Vec::new(), Vec::new());
        for (line, number) in text::lines(&text).filter(|(line, _)| !records::trim(line).is_empty())
        {
            let wrong = |cause: String| Error::input(cause).at(Place::Line(self.lines + number));
            words.clear();
            words.extend(line.split_ascii_whitespace());
            if words.len() != self.values {
                return Err(wrong(format!(
                    "this line has {} values, and the header gives it {}",
                    words.len(),
                    self.values
                )));
            }
            let [x, y, z] = self.axes.map(|axis| words[axis.place]).map(|word| {
                records::number(word)
                    .ok_or_else(|| wrong(format!("{} is not a number", quoted(word))))
            });
            points.push(DVec3::new(x?, y?, z?));
        }
        monitor::check()?;
        match points.len() == self.points {
            true => Ok(points),
            false => Err(Error::input(format!(
                "there are {} points, and the header counts {}",
                points.len(),
                self.points
            ))),
        }
    }

    /// `start` gives where a point's coordinate lies in the data.
    fn of_bytes(&self, data: &[u8], start: impl Fn(Field, usize) -> usize) -> Result<Vec<DVec3>> {
        let mut points = memory::filled(self.points, DVec3::ZERO)?;
        for (number, point) in points.iter_mut().enumerate() {
            if number.is_multiple_of(POINTS_PER_CHECK) {
                monitor::check()?;
            }
            let value = |field: Field| {
                let bytes = data[start(field, number)..][..field.size].iter();
                let (bits, spare) = (
                    bytes.rfold(0, |bits, &byte| bits << 8 | u64::from(byte)),
                    64 - 8 * field.size,
                );
                match (field.kind, field.size) {
                    (b'f', 4) => f32::from_bits(bits as u32).into(),
                    (b'f', _) => f64::from_bits(bits),
                    (b'i', _) => ((bits << spare) as i64 >> spare) as f64,
                    _ => bits as f64,
                }
            };
            *point = self.axes.map(value).into();
        }
        Ok(points)
    }
}

/// The sizes before and after, and then runs of bytes and copies of earlier ones.
fn unpack(body: &[u8], size: usize) -> Result<Vec<u8>> {
    let (sizes, rest) = body.split_first_chunk::<8>().ok_or_else(|| Error::input(CUT_OFF))?;
    let [packed, unpacked] =
        bytemuck::cast::<_, [[u8; 4]; 2]>(*sizes).map(|it| u32::from_le_bytes(it) as usize);
    let mut rest = rest.get(..packed).ok_or_else(|| Error::input(CUT_OFF))?;
    let (mut data, damaged) = (Vec::new(), || Error::input("the compressed points are damaged"));
    (unpacked == size && size <= MAX_EXPANSION * packed).then_some(()).ok_or_else(damaged)?;
    memory::reserve(&mut data, size)?;
    let mut step = |data: &mut Vec<u8>| {
        let control = usize::from(*rest.split_off_first()?);
        if control < 32 {
            data.extend_from_slice(rest.split_off(..=control)?);
            return Some(());
        }
        let more = if control >> 5 == 7 { *rest.split_off_first()? } else { 0 };
        let back = ((control & 31) << 8) + usize::from(*rest.split_off_first()?) + 1;
        let first = data.len().checked_sub(back)?;
        (first..first + (control >> 5) + usize::from(more) + 2).for_each(|at| data.push(data[at]));
        Some(())
    };
    while data.len() < size {
        step(&mut data).ok_or_else(damaged)?;
    }
    if data.len() == size { Ok(data) } else { Err(damaged()) }
}
