use super::model::{Model, Space};
use crate::number::{Elementary, FloatInterval};

/// Random expressions on random boxes, against interval arithmetic at single points.
#[test]
fn a_model_encloses_its_function_at_every_point() {
    let (mut random, mut narrow) = (fastrand::Rng::with_seed(7), 0);
    for round in 0..300 {
        let axes = [1, 2, 6, 14][round % 4];
        let space = Space::new(axes);
        let corner = |_| [-1.0, 1.0, 2.0 * random.f64() - 1.0][random.usize(0..3)];
        let position = Vec::from_iter((0..axes).map(corner));
        let mut pool = Vec::from_iter((0..axes).map(|axis| {
            let (centre, radius) =
                (f64::from(random.i32(-40..60)) / 16.0, 2f64.powi(random.i32(-7..1)));
            let [low, high, centre, radius] =
                [centre - radius, centre + radius, centre, radius].map(FloatInterval::point);
            (
                Model::coordinate(axis, low, high),
                centre + radius * FloatInterval::point(position[axis]),
            )
        }));
        for _ in 0..12 {
            let [(a, x), (b, y)] = [(); 2].map(|()| pool[random.usize(..pool.len())].clone());
            let third = FloatInterval::point(-3.0).reciprocal();
            let (model, value) = match random.usize(0..14) {
                8 | 9 => (Some(space.product(&a, &b)), x * y),
                10 => (
                    Some(Model::combination([(FloatInterval::ONE, &a), (third, &b)])),
                    x + third * y,
                ),
                11 => (space.quotient(&a, &b), x * y.reciprocal()),
                kind @ 12.. => (space.root(kind as u32 - 10, &a), x.root(kind as u32 - 10)),
                kind => (space.apply(Elementary::ALL[kind], &a), Elementary::ALL[kind].enclose(x)),
            };
            let Some(model) = model.filter(|model| model.error().is_finite()) else { continue };
            assert!(space.at(&model, &position).meet(value).is_some(), "{model:?} {value:?}");
            assert!(space.range(&model).meet(value).is_some(), "{model:?} {value:?}");
            narrow += usize::from(model.error() < 1e-3);
            pool.push((model, value));
        }
    }
    assert!(narrow > 1000, "{narrow}");
}
