"""The checker's own measure of how uneven the use of resources is."""

from fractions import Fraction

import numpy as np

from paretime.model.checker.axis import Placement
from paretime.model.checker.placement import Auditor
from paretime.model.checker.times import decimal


def roughness_of(auditor: Auditor, placement: Placement) -> Fraction:
    """Return the roughness of the placement that the auditor has just passed."""
    axis, total = auditor.axis, Fraction(0)
    ends = np.stack((axis.whole(placement.start), axis.whole(placement.finish)))
    for resource, amounts in zip(auditor.project.resources, auditor.amounts, strict=True):
        if resource.nonrenewable or not len(users := np.flatnonzero(amounts)):
            continue
        times, unit = ends[:, users].ravel(), Fraction(axis.times.step)
        if axis.is_clock and axis.calendars:
            times = axis.calendars.shifts(resource.calendar).worked(times)
            unit = 1 / Fraction(axis.calendars.hours("").unit)
        distinct, position = np.unique(amounts[users], return_inverse=True)
        exact = [Fraction(decimal(amount)) for amount in distinct.tolist()]
        parts = int(np.lcm.reduce([amount.denominator for amount in exact], dtype=object))
        taken = np.array([int(amount * parts) for amount in exact], object)[position]
        order = np.argsort(times, kind="stable")
        use = np.cumsum(np.append(taken, -taken)[order])[:-1]
        integral = Fraction((use * use * np.diff(times[order]).astype(object)).sum(), parts**2)
        weight = resource.levelling_weight if resource.HasField("levelling_weight") else 1
        total += Fraction(decimal(weight)) * integral * unit
    return total
