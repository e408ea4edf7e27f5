//! The spaces that states live in.

use super::frame::power_of_two_above;
use super::{Rational, State, number};

/// The most dimensions of a euclidean space.
pub const MAX_DIMENSION: usize = 1024;

/// Where states live.
#[derive(Clone, Debug, PartialEq)]
pub enum Space {
    /// R^d. The variables of a polynomial are the coordinates.
    Euclidean {
        /// d, at least 1.
        dimension: usize,
        /// `[low, high]` for each coordinate, with `low < high`. `None` is all of R^d.
        bounds: Option<Vec<[Rational; 2]>>,
    },
    /// SO(3). The variables are the nine matrix entries, row by row, and polynomials are linear.
    Rotation,
}

impl Space {
    /// How many numbers make a state.
    pub fn state_length(&self) -> usize {
        match self {
            Self::Euclidean { dimension, .. } => *dimension,
            Self::Rotation => 4,
        }
    }

    /// The exact bounds, where there are some.
    pub fn bounds(&self) -> Option<&[[Rational; 2]]> {
        match self {
            Self::Euclidean { bounds, .. } => bounds.as_deref(),
            Self::Rotation => None,
        }
    }

    /// A test of whether a state is within the bounds, their sides included.
    pub fn bounds_test(&self) -> impl Fn(&[f64]) -> bool + use<> {
        let exact = self.bounds().unwrap_or_default().iter();
        let ranges: Vec<_> =
            exact.map(|[low, high]| number::to_f64(low)..=number::to_f64(high)).collect();
        move |state| ranges.iter().zip(state).all(|(range, coordinate)| range.contains(coordinate))
    }

    /// Checks a user's numbers and normalises a quaternion. The error is a cause, for a message.
    pub fn state(&self, numbers: &[f64]) -> Result<State, String> {
        let (wanted, found) = (self.state_length(), numbers.len());
        if found != wanted {
            return Err(match self {
                Self::Rotation => format!("a rotation is 4 numbers, x y z w; found {found}"),
                Self::Euclidean { .. } => {
                    format!("a point of this scene has {wanted} coordinates; found {found}")
                }
            });
        }
        if let Some(number) = numbers.iter().find(|number| !number.is_finite()) {
            return Err(format!("{number} is not a finite number"));
        }
        let mut state = numbers.to_vec();
        self.normalise(&mut state).map(|()| state)
    }

    /// Gives a quaternion of finite numbers length 1, and leaves a point alone.
    pub fn normalise(&self, state: &mut [f64]) -> Result<(), String> {
        if *self != Self::Rotation {
            return Ok(());
        }
        let length = |state: &[f64]| state.iter().map(|part| part * part).sum::<f64>().sqrt();
        // Dividing again would change the last digits of a state that was written in full.
        if (length(state) - 1.0).abs() <= 2.0 * f64::EPSILON {
            return Ok(());
        }
        let longest = state.iter().fold(0.0, |longest, part| part.abs().max(longest));
        if longest == 0.0 {
            return Err("a quaternion of length 0 is no rotation".into());
        }
        // An exact scaling first keeps the squares within range.
        let scale = power_of_two_above(longest);
        state.iter_mut().for_each(|part| *part /= scale);
        let length = length(state);
        state.iter_mut().for_each(|part| *part /= length);
        Ok(())
    }

    /// Reads a state from the command line: `1,2`, `1 2` or `[1, 2]`.
    pub fn parse_state(&self, text: &str) -> Result<State, String> {
        let inner = text.trim().trim_start_matches(['[', '(']).trim_end_matches([']', ')']);
        let parts: Vec<&str> = if inner.contains(',') {
            inner.split(',').map(str::trim).collect()
        } else {
            inner.split_whitespace().collect()
        };
        let numbers = parts
            .iter()
            .map(|part| match *part {
                "" => Err("a number is missing beside a comma".to_owned()),
                _ => number::parse(&part.replace('−', "-")).map(|exact| number::to_f64(&exact)),
            })
            .collect::<Result<Vec<f64>, String>>()?;
        self.state(&numbers)
    }

    /// The values of a polynomial's variables at a state, read as by [`number::from_f64`].
    pub fn exact_variables(&self, state: &[f64]) -> Vec<Rational> {
        let exact: Vec<Rational> = state.iter().copied().map(number::from_f64).collect();
        let (Self::Rotation, [x, y, z, w]) = (self, &exact[..]) else { return exact };
        let scale = Rational::from(2) / (x * x + y * y + z * z + w * w);
        let diagonal = |a: &Rational, b: &Rational| Rational::ONE - (a * a + b * b) * &scale;
        vec![
            diagonal(y, z),
            (x * y - w * z) * &scale,
            (x * z + w * y) * &scale,
            (x * y + w * z) * &scale,
            diagonal(x, z),
            (y * z - w * x) * &scale,
            (x * z - w * y) * &scale,
            (y * z + w * x) * &scale,
            diagonal(x, y),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn states_are_read_in_several_spellings() {
        let plane = Space::Euclidean { dimension: 2, bounds: None };
        for text in ["1,-2.5", "1, -2.5", " 1 -2.5 ", "[1, -25e-1]", "(+1,−2.5)"] {
            assert_eq!(plane.parse_state(text).unwrap(), [1.0, -2.5], "{text}");
        }
        for text in ["", "1", "1,2,3", "1,,2", "1,nan", "1,1e400", "1,5 2,5"] {
            assert!(plane.parse_state(text).is_err(), "{text}");
        }
    }

    #[test]
    fn quaternions_are_normalised_once() {
        let rounded = Space::Rotation.parse_state("0,0,0.707,0.707").unwrap();
        assert!((rounded[3] - 0.5f64.sqrt()).abs() < 1e-15);
        assert_eq!(Space::Rotation.state(&rounded).unwrap(), rounded);
        for text in ["0,3e300,0,4e300", "0,3e-300,0,4e-300"] {
            assert!((Space::Rotation.parse_state(text).unwrap()[1] - 0.6).abs() < 1e-15);
        }
        assert!(Space::Rotation.parse_state("0,0,0,0").is_err());
    }
}
