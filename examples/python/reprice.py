"""Price a plan from the hand-off files with pandas alone: reprice("results", [(10, "visual"), (15, "visual")])."""

import numpy as np
import pandas as pd


def follow(rows, times, end, curves, success):
    sizes, knots = rows.filter(like="size_").fillna(1).to_numpy(), rows.filter(like="time_").fillna(1e30).to_numpy()
    left, failure, removed = rows["weight"].to_numpy(), rows["failure"].fillna(1e30).to_numpy(), []
    for time, curve in zip(times, curves, strict=True):
        passed = ((time - knots[:, :-1]) / np.diff(knots).clip(1e-12)).clip(0, 1)  # of each step in size, if any
        root = (sizes[:, :1] ** -0.5).sum(axis=1) + (passed * np.diff(sizes**-0.5)).sum(axis=1)
        pod = np.interp(root.clip(1e-3) ** -2, curve["size [m]"], curve["pod"])
        found = left * success * pod * (rows["repairable"].to_numpy() <= time) * (time < failure)
        left, removed = left - found, [*removed, found.sum()]
    return np.array(removed), left * (failure <= end), np.minimum(failure, end)  # and who fails unrepaired, and when


def reprice(folder, plan, detail="detail"):
    """The expected cost and Pf of one detail under a plan of (year, method) in order. A register adds its access."""
    terms, names = pd.read_json(f"{folder}/handoff.json", typ="series"), ("details", "methods", "histories", "traffic")
    text = {"converters": dict.fromkeys(("detail", "planned_as", "method"), str)}
    details, *tables = (pd.read_csv(f"{folder}/handoff_{name}.csv", **text) for name in names)
    own = details.set_index("detail").loc[detail]
    methods, lives, traffic = (table[table["detail"] == own["planned_as"]] for table in tables)
    years, curves = np.array([year for year, _ in plan]), [methods[methods["method"] == name] for _, name in plan]
    now, end, rate, success = terms[["start_year", "horizon_year", "discount_rate", "repair_success"]]
    removed, failed, when = follow(lives.query("state == 'present'"), years, end, curves, success)
    pf, losses = failed.sum(), failed @ (1 + rate) ** (now - when)
    clock, new = np.interp([*years, end], traffic["year"], traffic["traffic"]), lives.query("state == 'repaired'")
    for i in range(0 if terms["permanent_repair"] else len(years)):  # a repair at each inspection starts a new life
        again, failed, age = follow(new, clock[i + 1 : -1] - clock[i], clock[-1] - clock[i], curves[i + 1 :], success)
        removed[i + 1 :] += removed[i] * again
        when = np.interp(clock[i] + age, traffic["traffic"], traffic["year"])
        pf, losses = pf + removed[i] * failed.sum(), losses + removed[i] * failed @ (1 + rate) ** (now - when)
    needed = 1 - terms["permanent_repair"] * (removed.cumsum() - removed)
    paid = needed * [curve["cost"].iloc[0] for curve in curves] + own["repair_cost"] * removed / success
    return paid @ (1 + rate) ** (now - years) + own["failure_cost"] * losses, pf
