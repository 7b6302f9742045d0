"""Invented Open-PSA models, and their solutions."""

from quakeline.engine.base.feedback import Feedback
from quakeline.engine.jobs.spec.inputs import Inputs
from quakeline.engine.jobs.spec.job import find_job

TIME = "<system-mission-time/>"


def tag(kind, /, *children, **attributes):
    own = "".join(f' {key.replace("_", "-")}="{value}"' for key, value in attributes.items())
    inner = (one if isinstance(one, str) else f'<float value="{one}"/>' for one in children)
    return f"<{kind}{own}>{''.join(inner)}</{kind}>"


def refer(*names, kind="event"):
    return "".join(tag(kind, name=name) for name in names)


def top(operator, *inputs):
    return tag("define-gate", tag(operator, *inputs), name="top")


def events(**values):
    return "".join(tag("define-basic-event", value, name=name) for name, value in values.items())


def house(name, value, kind="define", **more):
    return tag(f"{kind}-house-event", tag("constant", value=value), name=name, **more)


def fork(event, **paths):
    ways = (tag("path", body, state=state) for state, body in paths.items())
    return tag("fork", *ways, functional_event=event)


def event_tree(name, start, **ends):
    sequences = (tag("define-sequence", body, name=end) for end, body in ends.items())
    return tag("define-event-tree", *sequences, tag("initial-state", start), name=name)


def write(folder, *parts, name="model.xml"):
    (folder / name).write_text(tag("opsa-mef", *parts), encoding="utf-8")
    return folder / name


def solve(path, algorithm="faulttree", **values):
    job = find_job(algorithm)
    wanted = [output.name for output in job.outputs]
    return job.run(Inputs(job.parameters, {"MODEL": path, **values}, wanted, Feedback())).outputs
