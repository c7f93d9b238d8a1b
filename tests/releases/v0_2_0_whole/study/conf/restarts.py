import locant


def solve(instance, context, starts: int = 2):
    tools = locant.Toolkit(instance, context)
    found = [tools.swap_descent(tools.start()) for _ in context.iterate(range(starts))]
    print("made", len(found), "starts")
    context.record(worst=max(one.objective for one in found), mood="calm")
    return min(found, key=lambda one: one.objective)


solve.problems = ["pmedian"]
