import pytest

from support import X0, Y0, Run, column, layer, line, point


def flow(pipes, **more):
    return Run(
        "gasflow",
        PIPES=pipes,
        DIAMETER=200,
        EQUATION="colebrook",
        SOURCE_PRESSURE=0.025,
        DEMAND=0.001,
        SOURCES=layer([point(0, 0)]),
        DEMANDS=layer([point(x, 0) for x in (150, 450, 900)]),
        **more,
    )


def pressures(run):
    return pytest.approx(column(run["OUTPUT_DEMANDS"], "p_bar"), rel=1e-4)


def climbing(*parts, ends=(1000, 1100)):
    wkt = "MULTILINESTRING(" + ",".join(line((a, 0), (b, 0))[10:] for a, b in parts) + ")"
    pipes = layer([wkt], z0=[ends[0]], z1=[ends[1]])
    return flow(pipes, FROM_ELEVATION_FIELD="z0", TO_ELEVATION_FIELD="z1")


def with_z(*heights):
    vertices = ",".join(f"{X0 + 300 * i} {Y0} {z}" for i, z in enumerate(heights))
    return flow(layer([f"LINESTRING Z({vertices})"]))


@pytest.mark.parametrize(
    "parts", [[(0, 300), (300, 900)], [(300, 900), (0, 300)], [(300, 0), (300, 900)]]
)
def test_a_pipe_climbs_once_over_all_its_parts(parts):
    found = column(climbing(*parts)["OUTPUT_DEMANDS"], "p_bar")
    assert found == pressures(with_z(1000, 1033.333, 1066.667, 1100))


@pytest.mark.parametrize("unknown", [0, -9999])
def test_a_missing_z_comes_from_its_neighbors(unknown):
    run = with_z(1200, unknown, 1240, unknown)
    assert column(run["OUTPUT_DEMANDS"], "p_bar") == pressures(with_z(1200, 1220, 1240, 1240))
    assert run.warned("elevation")


def test_a_zero_in_an_elevation_field_is_not_a_cliff():
    found = column(climbing((0, 900), ends=(1200, 0))["OUTPUT_DEMANDS"], "p_bar")
    assert found == pressures(climbing((0, 900), ends=(1200, 1200)))


def test_a_pipe_may_start_at_sea_level():
    run = with_z(0, 10, 20, 30)
    assert column(run["OUTPUT_DEMANDS"], "p_bar") == pressures(climbing((0, 900), ends=(0, 30)))
    assert not run.warned("elevation")
