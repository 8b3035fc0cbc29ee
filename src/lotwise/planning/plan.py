"""From a plant to its schedule, through whatever the methods do not hear of."""

from dataclasses import replace

from lotwise.planning.model.commitments import netted, restored, restored_progress
from lotwise.planning.model.plant import Plant
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.replanning.replan import is_replanned, replan
from lotwise.planning.run import Run


def planned(plant: Plant, run: Run) -> Schedule:
    progress, net = run.progress, netted(plant)
    if progress is not None:
        run = replace(run, progress=lambda now: progress(restored_progress(now, plant)))
    schedule = replan(net, plant.demand, run) if is_replanned(plant) else run.complete(run.begin(net))
    return restored(schedule, plant)
