//! The units in a path's header. A scene has no unit of length, so there is none to convert to.

use crate::quoted;

/// Those in which scenes are written, and `-` for none.
const USUAL: &str = "m meter meters metre metres rad radian radians -";
const DEGREES: &str = "deg degs degree degrees °";
const OTHERS: &str = "mm cm dm km um µm μm nm inch inches ft feet foot yd yards pixel pixels mrad grad \
    gon turns rev revs";

pub(super) fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// The words of a name in lower case. Capitals and digits start new ones: `posX`, `x1`.
pub(super) fn words(name: &str) -> Vec<String> {
    let (mut words, mut previous) = (Vec::<String>::new(), ' ');
    for character in name.chars() {
        let goes_on = previous.is_alphanumeric()
            && previous.is_numeric() == character.is_numeric()
            && !(previous.is_lowercase() && character.is_uppercase());
        match words.last_mut() {
            _ if !character.is_alphanumeric() => {}
            Some(word) if goes_on => word.extend(character.to_lowercase()),
            _ => words.push(character.to_lowercase().collect()),
        }
        previous = character;
    }
    words
}

pub(super) fn is_unit(word: &str) -> bool {
    is_in(USUAL, word) || is_in(DEGREES, word) || is_other(word) || is_in("in px", word)
}

fn is_other(word: &str) -> bool {
    let is_metric = |end| {
        word.trim_end_matches('s').strip_suffix(end).is_some_and(|it| it.ends_with(['i', 'o']))
    };
    is_in(OTHERS, word) || is_metric("meter") || is_metric("metre")
}

/// A name, and what its bracket holds unless that is an index.
pub(super) fn split(name: &str) -> (&str, Option<&str>) {
    let is_unit = |&(at, _): &(usize, _)| !name[at + 1..].starts_with(char::is_numeric);
    match name.match_indices(['(', '[']).find(is_unit) {
        Some((at, _)) => {
            (name[..at].trim(), Some(name[at + 1..].trim_end_matches([')', ']']).trim()))
        }
        None => (name, None),
    }
}

pub(super) fn is_in_degrees(name: &str) -> bool {
    name.contains('°') || words(name).iter().any(|word| is_in(DEGREES, word))
}

/// Refuses a coordinate whose name has a unit that would be ignored.
pub(super) fn check(name: &str, may_be_angle: bool) -> Result<(), String> {
    let (stem, bracket) = split(name);
    let (words, is_axis) = (words(stem), |word: &str| is_in("x y z", word));
    let is_known = |unit: &str| [USUAL, DEGREES].iter().any(|it| is_in(it, &unit.to_lowercase()));
    // `px` may be the x of a position, and `in` an English word.
    let ends_in_unit =
        matches!(&words[..], [.., axis, last] if is_axis(axis) && is_in("in px", last));
    let has_other = words.iter().any(|word| {
        words.len() > 1 && is_other(word)
            || word.split_at_checked(1).is_some_and(|(axis, rest)| is_axis(axis) && is_other(rest))
    });
    match bracket.is_some_and(|unit| !is_known(unit))
        || ends_in_unit
        || has_other
        || is_in_degrees(name) && !may_be_angle
    {
        true => Err(explain(name)),
        false => Ok(()),
    }
}

/// Refuses a title or a comment that names a unit for the rows, as `# units: cm` does.
pub(super) fn check_title(line: &str, has_degrees: bool) -> Result<(), String> {
    let words = words(line);
    let is_measure = |at: usize| at > 0 && words[at - 1].starts_with(char::is_numeric);
    let is_ignored = |word: &str| {
        is_other(word) && !is_in("turns rev grad foot", word)
            || is_in(DEGREES, word) && !has_degrees
    };
    match words.iter().enumerate().any(|(at, word)| is_ignored(word) && !is_measure(at)) {
        true => Err(explain(line)),
        false => Ok(()),
    }
}

fn explain(text: &str) -> String {
    format!(
        "{} has a unit that is not converted; give lengths in the scene's own unit and take this \
         one out, and call an angle in degrees as in `theta (deg)`",
        quoted(text)
    )
}
