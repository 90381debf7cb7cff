//! Where a circle meets a hyperbola: `cargo run --example circle`.

use std::time::Duration;

use realsat::{Answer, Error, Limits, Solver};

fn main() -> Result<(), Error> {
    let mut solver = Solver::new();
    solver.set_limits(Limits::default().timeout(Duration::from_secs(10)));
    let (x, y) = (solver.real("x")?, solver.real("y")?);
    solver.assert(&(x.pow(2) + y.pow(2)).equals(4))?;
    solver.assert(&x.gt(0))?;

    for product in 1..=3 {
        solver.push();
        solver.assert(&(&x * &y).equals(product))?;
        match solver.check() {
            Answer::Sat => {
                let value = solver.value(&x)?;
                println!("xy = {product}: x = {value}, a root of {:?}", value.polynomial());
            }
            Answer::Unsat => {
                println!("xy = {product}: {} assertions conflict", solver.unsat_core()?.len())
            }
            Answer::Unknown(reason) => println!("xy = {product}: unknown ({reason:?})"),
        }
        solver.pop()?;
    }
    Ok(())
}
