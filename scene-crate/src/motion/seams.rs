//! Takes the seams between free regions out of the spans where the closed formula holds.

use dashu_int::IBig;

use super::spans::{Moment, Spans, When};
use crate::algebra::{Condition, Side};

/// Begins each span at its first moment that is truly blocked, and drops those that have none.
/// See [`Condition::holds_near`] for `slopes`.
pub fn confirm<T: Clone + PartialOrd>(
    spans: &mut Spans<T>,
    condition: &Condition,
    when: &impl Fn(Side) -> When<T>,
    slopes: &impl Fn(u32) -> Option<Vec<IBig>>,
) {
    let is_blocked = |time: &T| condition.holds_near(&|side| when(side).holds_at(time), slopes);
    spans.retain(|span| {
        if is_blocked(&span.from.at) {
            return true;
        }
        // The blocked set is closed, so it can begin only where some side does.
        let sides =
            condition.sides().flat_map(|side| [true, false].map(|bit| Side { bit, ..side }));
        let onsets = sides.filter_map(|side| {
            Some(Moment { at: when(side).onset()?, surface: Some(side.position) })
        });
        let mut later: Vec<_> =
            onsets.filter(|moment| moment.at > span.from.at && moment.at <= span.to.at).collect();
        later.sort_by(|a, b| a.at.partial_cmp(&b.at).expect("times are ordered"));
        later.dedup_by(|a, b| a.at == b.at);
        later
            .into_iter()
            .find(|moment| is_blocked(&moment.at))
            .map(|first| span.from = first)
            .is_some()
    });
}
