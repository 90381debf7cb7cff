from realsat import Optimize, Reals

bread, milk = Reals("bread milk")
plan = Optimize()
plan.add(bread >= 0, milk >= 0, 3 * bread + milk >= 7, bread + 2 * milk >= 5)
cost = plan.minimize(2 * bread + 3 * milk)
print(plan.check(), plan.lower(cost), plan.model()[bread], plan.model()[milk])
