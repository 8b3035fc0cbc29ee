"""From a plant to its schedule, through whatever the methods do not hear of."""

from dataclasses import replace

from lotwise._types import Floats
from lotwise.planning.delay.delayed_plan import plan_with_delay
from lotwise.planning.model.commitments import netted, restored, restored_progress
from lotwise.planning.model.plant import Plant
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.replanning.replan import is_replanned, replan
from lotwise.planning.run import Run


def planned(plant: Plant, run: Run) -> Schedule:
    progress = run.progress
    if progress is not None:
        run = replace(run, progress=lambda now: progress(restored_progress(now, plant)))
    if plant.waiting is not None:
        return plan_with_delay(plant, run, _on_time)
    return restored(_on_time(netted(plant), plant.demand, run), plant)


def _on_time(net: Plant, demand: Floats, run: Run) -> Schedule:
    return replan(net, demand, run) if is_replanned(net) else run.complete(run.begin(net))
