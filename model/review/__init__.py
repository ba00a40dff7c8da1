"""Reviews a plan's logic, as a planner's checklist does. It needs no schedule."""
