"""What `check` tells of a plan, on the command line and on the dashboard."""

from typing import Any

from procedures.plan import Plan


def check_plan(plan: Plan) -> dict[str, Any]:
    def span(seconds: tuple[float, float]) -> dict[str, float]:
        return dict(zip(("min", "max"), seconds, strict=True))

    return {
        "valid": True,
        "name": plan.procedure.name,
        "bench": plan.bench.name,
        "parameters": dict(plan.parameters),
        "instruments": list(plan.instruments),
        "items": plan.items,
        "needs_operator": plan.needs_operator,
        "seconds": span(plan.seconds()),
        "steps": [
            {
                "number": planned.number,
                "step": planned.kind,
                "line": planned.line,
                "description": planned.step.describe(),
                "seconds": span(planned.step.seconds(plan.bench)),
            }
            for planned in plan.steps
        ],
        "warnings": [str(warning) for warning in plan.warnings],
    }
