//! The operators' sets against each other, and against their definitions on small cases.

use super::*;
use crate::poly::testing::{for_seeds, poly, random_poly};
use crate::real::{Sample, real_roots};
use crate::settings::Settings;

fn projected(
    operator: Projection,
    vars: u32,
    inputs: &[PolyId],
    store: &mut PolyStore,
    budget: &Budget,
) -> Limited<Projector> {
    let options = Options { operator, all_reducta: true, ..Options::new(&Settings::default()) };
    let mut projector = Projector::new((0..vars).map(Var).collect(), options);
    inputs.iter().try_for_each(|&input| projector.add(input, store, budget))?;
    projector.complete(store, budget)?;
    Ok(projector)
}

/// The nonzero results of one elimination.
fn one_step(
    projection: Projection,
    basis: &[PolyId],
    of: &mut Elimination,
) -> Limited<Vec<PolyId>> {
    let (operator, mut found) = (operator(projection), Vec::new());
    for (i, &p) in basis.iter().enumerate() {
        found.extend(operator.coefficients(p, of)?);
        found.extend(operator.single(p, of)?);
        for &q in &basis[..i] {
            found.extend(operator.pair(p, q, of)?);
        }
    }
    found.retain(|&poly| !of.store.get(poly).is_zero());
    Ok(found)
}

#[test]
fn the_zero_sets_of_one_step_nest() {
    use Projection::*;
    let steps =
        [(Brown, Lazard), (Lazard, Mccallum), (Brown, Mccallum), (Mccallum, Hong), (Hong, Collins)];
    let mut proper = [0; 5];
    for_seeds(100, |rng, budget| {
        let (store, vars) = (&mut PolyStore::default(), rng.u32(2..4));
        let inputs = [(); 3].map(|()| store.intern(random_poly(rng, vars, 4, 6, 2)));
        let mut basis = store.coprime_basis(&inputs, budget)?;
        basis.retain(|&p| store.degree(p, Var(0)) > 0);
        let scope = Scope::Everywhere { all_reducta: true };
        let of = &mut Elimination { var: Var(0), scope, store, budget, noted: None };
        for (at, (smaller, larger)) in steps.into_iter().enumerate() {
            let (smaller, larger) = (one_step(smaller, &basis, of)?, one_step(larger, &basis, of)?);
            // A union of zero sets stays the same exactly if its coprime basis does.
            let mut radical = |polys: &[PolyId]| {
                let basis = of.store.coprime_basis(polys, budget)?;
                Ok(basis.iter().map(|&p| of.store.get(p).total_degree()).sum::<u32>())
            };
            assert_eq!(radical(&[&smaller[..], &larger].concat())?, radical(&larger)?);
            proper[at] += usize::from(radical(&smaller)? < radical(&larger)?);
        }
        Ok(())
    });
    assert!(proper.iter().all(|&count| count > 0), "{proper:?}");
}

#[test]
fn removing_an_input_leaves_the_projection_of_the_others() {
    for_seeds(60, |rng, budget| {
        let store = &mut PolyStore::default();
        let inputs = [(); 3].map(|()| store.intern(random_poly(rng, 3, 2, 4, 2).normalized()));
        let mut reduced = projected(Projection::Mccallum, 3, &inputs, store, budget)?;
        reduced.retain(|input| inputs[1..].contains(&input), store);
        reduced.complete(store, budget)?;
        let fresh = projected(Projection::Mccallum, 3, &inputs[1..], store, budget)?;
        for level in 0..3 {
            let set = |of: &Projector| of.basis(level).collect::<std::collections::BTreeSet<_>>();
            assert_eq!(set(&reduced), set(&fresh));
        }
        Ok(())
    });
}

#[test]
fn brown_adds_the_point_over_which_a_polynomial_vanishes() -> Limited<()> {
    let (store, budget) = (&mut PolyStore::default(), &Budget::unlimited());
    let [input, point] = ["x z + y - 1", "y - 1"].map(|text| store.intern(poly(text)));
    let projector = projected(Projection::Brown, 3, &[input], store, budget)?;
    assert_eq!((projector.level(1), projector.repairs), (&[point][..], 1));
    Ok(())
}

#[test]
fn lazards_residue_takes_the_first_lifted_variable_as_most_significant() -> Limited<()> {
    let (mut origin, budget) = (Sample::default(), &Budget::unlimited());
    [0, 1].map(Var).into_iter().for_each(|var| origin.set(var, crate::real::Algebraic::ZERO));
    let vanishing = poly("x z - 2 x + y^2 z - 3 y^2");
    for (lifted, root) in [([0, 1], 3), ([1, 0], 2)] {
        let residue = lazard::residue(&vanishing, &lifted.map(Var), &origin, budget)?;
        let line = origin.rational_line(&residue, Var(2), budget)?.unwrap();
        assert_eq!(real_roots(&line, budget)?[0].as_rational(), Some(&root.into()));
    }
    let roots = mccallum::delineating_roots(&vanishing, Var(2), &origin, budget)?;
    assert_eq!(roots[0].as_rational(), Some(&2.into()));
    Ok(())
}
