//! When, along a motion, a formula holds. Times are floats, or exact numbers.

use smallvec::SmallVec;

use crate::algebra::{Formula, Side};

/// When a quadratic is zero or more.
pub enum When<T> {
    Never,
    Always,
    From(T),
    Until(T),
    Between(T, T),
    /// Until the first time, and again from the second.
    Outside(T, T),
}

impl<T: PartialOrd> When<T> {
    pub fn holds_at(&self, time: &T) -> bool {
        match self {
            Self::Never => false,
            Self::Always => true,
            Self::From(from) => time >= from,
            Self::Until(to) => time <= to,
            Self::Between(from, to) => time >= from && time <= to,
            Self::Outside(to, from) => time <= to || time >= from,
        }
    }

    /// The time at which it begins to hold, if it has not always held.
    pub fn onset(self) -> Option<T> {
        match self {
            Self::From(from) | Self::Between(from, _) | Self::Outside(_, from) => Some(from),
            _ => None,
        }
    }
}

/// A time, and the constraint whose surface is crossed then.
#[derive(Clone, Copy, Debug)]
pub struct Moment<T> {
    pub at: T,
    pub surface: Option<u32>,
}

/// A closed interval of time, perhaps a single moment.
#[derive(Clone, Copy, Debug)]
pub struct Span<T> {
    pub from: Moment<T>,
    pub to: Moment<T>,
}

pub type Spans<T> = SmallVec<[Span<T>; 2]>;

impl<T: Clone + PartialOrd> Span<T> {
    pub fn new(from: T, to: T) -> Self {
        Self { from: Moment { at: from, surface: None }, to: Moment { at: to, surface: None } }
    }

    /// Adds the parts of this span that lie in `when`.
    #[inline(always)]
    pub fn clip(&self, when: When<T>, surface: Option<u32>, out: &mut Spans<T>) {
        let mut keep = |from: Option<T>, to: Option<T>| {
            let moment = |at| Moment { at, surface };
            let from =
                from.filter(|at| *at > self.from.at).map_or_else(|| self.from.clone(), moment);
            let to = to.filter(|at| *at < self.to.at).map_or_else(|| self.to.clone(), moment);
            if from.at <= to.at {
                out.push(Self { from, to });
            }
        };
        match when {
            When::Never => {}
            When::Always => keep(None, None),
            When::From(from) => keep(Some(from), None),
            When::Until(to) => keep(None, Some(to)),
            When::Between(from, to) => keep(Some(from), Some(to)),
            When::Outside(to, from) => {
                keep(None, Some(to));
                keep(Some(from), None);
            }
        }
    }

    /// Adds, in order, the parts of this span where a formula holds. It looks only at the sides
    /// that can still change the answer.
    pub fn select(&self, formula: &Formula, when: &impl Fn(Side) -> When<T>, out: &mut Spans<T>) {
        match formula {
            Formula::Side(side) => self.clip(when(*side), Some(side.position), out),
            Formula::All(parts) => {
                let (mut left, mut next) = (Spans::new(), Spans::new());
                left.push(self.clone());
                for part in parts {
                    left.iter().for_each(|span| span.select(part, when, &mut next));
                    if next.is_empty() {
                        return;
                    }
                    std::mem::swap(&mut left, &mut next);
                    next.clear();
                }
                out.extend(left);
            }
            Formula::Any(parts) => {
                let first = out.len();
                for part in parts {
                    match part {
                        Formula::Side(side) => self.clip(when(*side), Some(side.position), out),
                        _ => self.select(part, when, out),
                    }
                    let covers =
                        |last: &Self| last.from.at <= self.from.at && last.to.at >= self.to.at;
                    if out[first..].last().is_some_and(covers) {
                        out.truncate(first);
                        return out.push(self.clone());
                    }
                }
                merge(out, first);
            }
        }
    }
}

/// Sorts the spans from `first` on, and joins those that touch.
pub fn merge<T: Clone + PartialOrd>(spans: &mut Spans<T>, first: usize) {
    if spans.len() <= first + 1 {
        return;
    }
    spans[first..]
        .sort_unstable_by(|a, b| a.from.at.partial_cmp(&b.from.at).expect("times are ordered"));
    let mut last = first;
    for next in first + 1..spans.len() {
        if spans[next].from.at > spans[last].to.at {
            last += 1;
            spans.swap(last, next);
        } else if spans[next].to.at > spans[last].to.at {
            spans[last].to = spans[next].to.clone();
        }
    }
    spans.truncate(last + 1);
}
