//! A chain of modules. Each is told only what differs from the last time that it was asked.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::conjunction::dimension;
use super::{Backend, ConstraintId, Context, Member, Module, Verdict};
use super::{cad, crc, fm, icp, linearize, simplex, sturm, vs};
use crate::budget::{Budget, Limited};
use crate::real::{Constraint, Integers, Sample};
use crate::settings::ModuleKind;
use crate::sort::StableSort;
use crate::stats::Stats;

/// On more variables than this, the modules that need few are asked after all others.
const FEW_VARIABLES: usize = 24;

fn build(kind: ModuleKind) -> Box<dyn Module> {
    fn boxed<M: Module + Default + 'static>() -> Box<dyn Module> {
        Box::new(M::default())
    }
    match kind {
        ModuleKind::Crc => boxed::<crc::Crc>(),
        ModuleKind::Fm => boxed::<fm::FourierMotzkin>(),
        ModuleKind::Simplex => boxed::<simplex::Simplex>(),
        ModuleKind::Icp => boxed::<icp::Icp>(),
        ModuleKind::Linearize => boxed::<linearize::Linearize>(),
        ModuleKind::Vs => boxed::<vs::Vs>(),
        ModuleKind::Sturm => boxed::<sturm::Sturm>(),
        ModuleKind::Cad => boxed::<cad::Cad>(),
    }
}

/// Every constraint that the chain has seen.
#[derive(Default)]
struct Registry {
    constraints: Vec<Constraint>,
    ids: FxHashMap<Constraint, ConstraintId>,
    /// By id. All false between calls.
    marks: Vec<bool>,
}

impl Registry {
    fn intern(&mut self, constraint: &Constraint) -> ConstraintId {
        *self.ids.entry(constraint.clone()).or_insert_with(|| {
            self.constraints.push(constraint.clone());
            self.marks.push(false);
            ConstraintId(self.constraints.len() as u32 - 1)
        })
    }

    /// The members of `all` that are not in `some`.
    fn difference(&mut self, all: &[ConstraintId], some: &[ConstraintId]) -> Vec<ConstraintId> {
        some.iter().for_each(|id| self.marks[id.index()] = true);
        let rest = all.iter().copied().filter(|id| !self.marks[id.index()]).collect();
        some.iter().for_each(|id| self.marks[id.index()] = false);
        rest
    }
}

struct Link {
    kind: ModuleKind,
    module: Box<dyn Module>,
    held: Vec<Member>,
    /// Since the last report: how often it gave each verdict, and its time with that of its backend.
    verdicts: [u64; 4],
    time: Duration,
}

impl Link {
    /// The ids must be distinct. A common start, as on a trail, costs next to nothing.
    fn hold(&mut self, wanted: &[ConstraintId], registry: &mut Registry) -> usize {
        let common = self.held.iter().zip(wanted).take_while(|(old, new)| old.0 == **new).count();
        let old = Vec::from_iter(self.held.drain(common..).map(|member| member.0));
        let new = &wanted[common..];
        registry.difference(&old, new).into_iter().rev().for_each(|id| self.module.remove(id));
        registry
            .difference(new, &old)
            .into_iter()
            .for_each(|id| self.module.add(id, &registry.constraints[id.index()]));
        self.held.extend(new.iter().map(|&id| (id, registry.constraints[id.index()].clone())));
        5 + common / 32 + 5 * (old.len() + new.len())
    }
}

pub struct Chain {
    links: Vec<Link>,
    registry: Registry,
    eager: Option<usize>,
    guide: Option<usize>,
}

/// The links from some place on.
struct Rest<'a> {
    links: &'a mut [Link],
    registry: &'a mut Registry,
}

impl Rest<'_> {
    fn check(
        &mut self,
        ids: &[ConstraintId],
        takes_lemmas: bool,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict> {
        let is_small_scale = |link: &Link| link.module.needs_few_variables();
        let mut places = Vec::from_iter(0..self.links.len());
        if self.links.iter().any(is_small_scale)
            && dimension(ids.iter().map(|id| &self.registry.constraints[id.index()]))
                > FEW_VARIABLES
        {
            places.stable_sort_by_key(|&place| is_small_scale(&self.links[place]));
        }
        for place in places {
            let (link, links) = self.links[place..].split_first_mut().expect("a link");
            budget.spend(link.hold(ids, self.registry))?;
            let start = Instant::now();
            let verdict = link.module.check(
                &link.held,
                &mut Rest { links, registry: self.registry },
                cx,
                budget,
            );
            link.time += start.elapsed();
            let verdict = verdict?;
            let (kind, is_answer) = match verdict {
                Verdict::Sat(_) => (0, true),
                Verdict::Infeasible(_) => (1, true),
                Verdict::Lemmas(_) => (2, takes_lemmas),
                Verdict::NotMine => (3, false),
            };
            link.verdicts[kind] += 1;
            if is_answer {
                return Ok(verdict);
            }
        }
        Ok(Verdict::NotMine)
    }
}

impl Backend for Rest<'_> {
    fn solve(
        &mut self,
        constraints: &[Constraint],
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict<usize>> {
        budget.spend(
            constraints.iter().map(|constraint| 10 + 2 * constraint.poly.terms().len()).sum(),
        )?;
        let (mut ids, mut places) = (Vec::new(), FxHashMap::default());
        for (place, constraint) in constraints.iter().enumerate() {
            places.entry(self.registry.intern(constraint)).or_insert_with_key(|&id| {
                ids.push(id);
                place
            });
        }
        Ok(match self.check(&ids, false, cx, budget)? {
            Verdict::Sat(sample) => Verdict::Sat(sample),
            Verdict::Infeasible(subset) => {
                Verdict::Infeasible(subset.iter().map(|id| places[id]).collect())
            }
            _ => Verdict::NotMine,
        })
    }
}

impl Chain {
    pub fn new(kinds: &[ModuleKind]) -> Chain {
        let link = |&kind: &ModuleKind| Link {
            kind,
            module: build(kind),
            held: Vec::new(),
            verdicts: [0; 4],
            time: Duration::ZERO,
        };
        let links: Vec<_> = kinds.iter().map(link).collect();
        Chain {
            eager: links.iter().position(|link| link.module.is_eager()),
            guide: links.iter().position(|link| link.module.point().is_some()),
            links,
            registry: Registry::default(),
        }
    }

    /// Only the first module is told, since the others may be asked about transformed problems.
    pub fn note_integers(&mut self, integers: &Integers) {
        self.links.iter_mut().take(1).for_each(|link| link.module.note_integers(integers));
    }

    pub fn intern(&mut self, constraint: &Constraint) -> ConstraintId {
        self.registry.intern(constraint)
    }

    /// Decides a conjunction of distinct constraints, if some module can.
    pub fn check(
        &mut self,
        ids: &[ConstraintId],
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict> {
        Rest { links: &mut self.links, registry: &mut self.registry }.check(ids, true, cx, budget)
    }

    /// The first module that takes partial assignments.
    pub fn eager(&mut self) -> Option<&mut dyn Module> {
        Some(&mut *self.links[self.eager?].module)
    }

    /// The same, now holding these distinct constraints.
    pub fn eager_holding(
        &mut self,
        ids: &[ConstraintId],
        budget: &Budget,
    ) -> Limited<Option<&mut dyn Module>> {
        if let Some(place) = self.eager {
            budget.spend(self.links[place].hold(ids, &mut self.registry))?;
        }
        Ok(self.eager())
    }

    /// The values of the first module that keeps any.
    pub fn point(&self) -> Option<&Sample> {
        self.links[self.guide?].module.point()
    }

    /// Makes [`Self::point`] satisfy these distinct constraints, or finds an infeasible subset.
    pub fn mend_point(
        &mut self,
        ids: &[ConstraintId],
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Vec<ConstraintId>>> {
        let link = &mut self.links[self.guide.expect("a module with a point")];
        budget.spend(link.hold(ids, &mut self.registry))?;
        let start = Instant::now();
        let subset = link.module.mend_point(cx, budget);
        link.time += start.elapsed();
        link.verdicts[1] += u64::from(matches!(subset, Ok(Some(_))));
        subset
    }

    pub fn forget_point(&mut self) {
        self.guide.into_iter().for_each(|place| self.links[place].module.forget_point());
    }

    pub fn report(&mut self, stats: &mut Stats) {
        for link in self.links.iter_mut().filter(|link| !link.time.is_zero()) {
            let key = |figure: &str| format!("module.{:?}.{figure}", link.kind).to_lowercase();
            stats.add(key("calls"), link.verdicts.iter().sum());
            for (name, count) in
                ["sat", "infeasible", "lemmas", "passed-on"].into_iter().zip(link.verdicts)
            {
                stats.add(key(name), count);
            }
            stats.add_time(key("time"), link.time);
            (link.verdicts, link.time) = ([0; 4], Duration::ZERO);
        }
    }
}
