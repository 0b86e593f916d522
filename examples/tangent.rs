//! The tangent to a circle through a point outside it (Reisig, section 2.3).
//!
//! The algorithm is a model, and its geometry is a static part written in Rust. Coordinates are
//! exact fractions, so two circles have an intersection here only where it is rational.

use std::fmt;

use multialgebra::{BigRational, Error, LoadOptions, Model, Run, RunOptions, Value};

const TANGENT: &str = r#"Ema(
    name: "tangent",
    sorts: { "Points": Set("Point") },
    static_input: { "p": "Point = point(0, 0)", "C": "Circle = circle(p, point(3, 0))", "q": "Point = point(5, 0)" },
    dynamic: { "r": "Point", "D": "Circle", "M": "Points", "l": "Line" },
    functional: Rules([
        "if not outside(q, C) then reject
         elif r = undef then r := halfway(p, q)
         elif D = undef then D := circle(r, p)
         elif M = undef then M := intersect(C, D)
         else choose s in M do l := makeline(q, s), accept",
    ]),
)"#;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Point(BigRational, BigRational);

/// A centre, and the square of the radius.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Circle(Point, BigRational);

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Line(Point, Point);

impl Point {
    fn squared_distance(&self, other: &Point) -> BigRational {
        (&self.0 - &other.0).pow(2) + (&self.1 - &other.1).pow(2)
    }

    /// The point that is `along` of the way to `other`, and `aside` of that way to its left.
    fn toward(&self, other: &Point, along: &BigRational, aside: &BigRational) -> Point {
        let (x, y) = (&other.0 - &self.0, &other.1 - &self.1);
        Point(&self.0 + along * &x - aside * &y, &self.1 + along * &y + aside * &x)
    }
}

fn fraction(numerator: i32, denominator: i32) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

fn intersect(Circle(a, first): &Circle, Circle(b, second): &Circle) -> Option<[Point; 2]> {
    let apart = Some(a.squared_distance(b)).filter(|_| a != b)?;
    let along = (first - second + &apart) / (&apart * fraction(2, 1));
    let square = Some(first / &apart - along.pow(2)).filter(|square| *square >= fraction(0, 1))?;
    let aside = BigRational::new(square.numer().sqrt(), square.denom().sqrt());
    (aside.pow(2) == square).then(|| [a.toward(b, &along, &aside), a.toward(b, &along, &-aside)])
}

fn geometry() -> LoadOptions {
    let mut options = LoadOptions::default();
    options.add_sort("Point").add_sort("Circle").add_sort("Line");
    options.add_function("point", "Rat, Rat -> Point", |args| {
        Some(Value::wrap(Point(args[0].to_rational()?, args[1].to_rational()?)))
    });
    options.add_function("halfway", "Point, Point -> Point", |args| {
        Some(Value::wrap(args[0].get::<Point>()?.toward(
            args[1].get()?,
            &fraction(1, 2),
            &fraction(0, 1),
        )))
    });
    options.add_function("circle", "Point, Point -> Circle", |args| {
        let centre: &Point = args[0].get()?;
        Some(Value::wrap(Circle(centre.clone(), centre.squared_distance(args[1].get()?))))
    });
    options.add_function("outside", "Point, Circle -> Bool", |args| {
        let Circle(centre, square) = args[1].get()?;
        Some((centre.squared_distance(args[0].get()?) > *square).into())
    });
    options.add_function("intersect", "Circle, Circle -> Points", |args| {
        Some(Value::set(intersect(args[0].get()?, args[1].get()?)?.map(Value::wrap)))
    });
    options.add_function("makeline", "Point, Point -> Line", |args| {
        Some(Value::wrap(Line(args[0].get::<Point>()?.clone(), args[1].get::<Point>()?.clone())))
    });
    options
}

fn construct(through: &str) -> Result<Run, Error> {
    Model::read("tangent", TANGENT.as_bytes(), &geometry())?
        .with_setting(&format!("q={through}"))?
        .run(&RunOptions::default())
}

fn main() -> Result<(), Error> {
    print!("{}", construct("point(5, 0)")?);
    Ok(())
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}, {})", self.0, self.1)
    }
}

impl fmt::Display for Circle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the circle round {} with r² = {}", self.0, self.1)
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the line through {} and {}", self.0, self.1)
    }
}

#[test]
fn the_tangent_makes_a_right_triangle_with_sides_3_4_and_5() -> Result<(), Error> {
    let line = construct("point(5, 0)")?.state().get("l");
    let Line(q, s) = line.get().expect("a line");
    assert_eq!(s.to_string(), "(9/5, -12/5)");
    assert_eq!(q.squared_distance(s), fraction(16, 1));
    assert_eq!(construct("point(1, 1)")?.outcome, multialgebra::Outcome::Rejected);
    Ok(())
}
