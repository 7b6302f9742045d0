"""Each algorithm as a function, with its parameters in its signature and its help."""

from __future__ import annotations

from collections.abc import Callable
from inspect import Parameter, Signature, signature
from textwrap import fill
from typing import Any

from ..jobs.spec import parameter_help
from ..jobs.spec.job import find_job
from ..jobs.spec.parameters import BY_SET
from .running import offered_outputs, run


def function_of(algorithm: str) -> Callable[..., dict[str, Any]]:
    job = find_job(algorithm)

    def call(**parameters: Any) -> dict[str, Any]:
        return run(algorithm, **parameters)

    keywords = [
        Parameter(
            own.name.lower(),
            Parameter.KEYWORD_ONLY,
            default=Parameter.empty
            if own.required
            else None
            if own.default is BY_SET
            else own.default,
        )
        for own in job.parameters
    ]
    shared = [signature(run).parameters[name] for name in ("outputs", "progress")]
    parameters = (
        f"{own.name.lower()}: {own.label}. "
        + " ".join(parameter_help.paragraphs(algorithm, own, with_options=True))
        for group in (job.main_parameters, *job.advanced_parameters.values())
        for own in group
    )
    outputs = (f"{key}: {output.label}." for key, output in offered_outputs(job).items())
    call.__name__ = call.__qualname__ = algorithm
    call.__module__ = __package__
    vars(call)["__signature__"] = Signature([*keywords, *shared])
    call.__doc__ = "\n\n".join(
        [
            *map(fill, job.paragraphs),
            *(
                "\n".join(
                    [
                        title,
                        *(
                            fill(row, 100, initial_indent="  ", subsequent_indent="      ")
                            for row in rows
                        ),
                    ]
                )
                for title, rows in (("Parameters:", parameters), ("Outputs:", outputs))
            ),
        ]
    )
    return call
