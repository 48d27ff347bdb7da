"""What the front end would misread is refused with its line and its true cause."""

import pytest
from fmpy import read_model_description, simulate_fmu

from cosim import InputError
from cosim.export.choice import Request, export
from cosim.export.modelica_fmu import user_model
from support import export_text

ROOM = "model Room parameter Real UA = 40; Real T(start=294); equation der(T) = -UA*T; end Room;"
PORT = "connector P Real v; flow Real f; end P; model C P p; equation p.f = p.v - 2; end C;"


@pytest.mark.parametrize(
    ("head", "line", "cause"),
    [
        (ROOM, "Room room(T.start=299);", "the dotted modifier for room.T.start"),
        (ROOM, "Room rooms[2](UA=30*ones(2));", "UA on the array of components rooms"),
        (ROOM, "Room rooms[3](UA=linspace(1, 2, 3));", "UA on the array of components rooms"),
        (
            f"{ROOM} model Floor Room rooms[2](each UA=1); end Floor;",
            "model Top extends Floor(rooms(UA={2, 3})); end Top;"
            " Top top; Floor low(rooms(each UA=5));",
            "Another modifier sets it with `each`",
        ),
        (f"{PORT} C a[3], b[3];", "equation connect(a[3:-1:1].p, b[:].p);", "over this slice"),
        (f"{PORT} C a[3], b[2];", "equation connect(a[{1, 3}].p, b.p);", "over this slice"),
        (
            "package Air constant Real cp = 1; end Air; package Water = Air(cp=4);",
            "Real y = Air.cp + Water.cp;",
            "this use of cp",
        ),
        ("Real y = G;", "parameter Real G;", "the parameter G has no value"),
        ("Real y = G[2];", "parameter Real G[2];", "the parameter G has no value"),
    ],
)
def test_a_refusal_names_the_line_and_the_cause(tmp_path, head, line, cause):
    with pytest.raises(InputError) as refusal:
        export_text(tmp_path, f"model M\n {head}\n {line}\nend M;\n")
    assert f"{tmp_path / 'M.mo'}:3: " in str(refusal.value)
    assert cause in str(refusal.value)


def test_only_the_parameters_that_shaped_the_model_are_constants(tmp_path):
    fmu = export_text(
        tmp_path,
        f"model M {PORT} parameter Real area = 2, share = area/4, door = 1, gain = 3;"
        " parameter Real layers[:] = {1, 2}; Real q[size(layers, 1)] = gain*layers;"
        " C air, hall, window if share > 0;"
        " equation connect(air.p, window.p); if door > 0 then connect(air.p, hall.p); end if;"
        " end M;",
    )
    variables = read_model_description(fmu).modelVariables
    settable = {variable.name for variable in variables if variable.causality == "parameter"}
    assert settable == {"gain", "layers[1]", "layers[2]"}
    request = Request(user_model(tmp_path / "M.mo", None), "M", "builtin", parameters={"area": 0})
    with pytest.raises(InputError, match="area cannot be set, since it shapes the model"):
        export(request)


def test_a_parameter_of_one_room_in_an_array_reaches_its_parts(tmp_path):
    fmu = export_text(
        tmp_path,
        "model M extends Spot.Zone(n=2, room(T_start={291, 292})); end M;",
    )
    result = simulate_fmu(fmu, stop_time=1, start_values={"room[2].T_start": 300})
    assert [result["T[1]"][0], result["T[2]"][0]] == [291, 300]


@pytest.mark.parametrize("handed_down", ["k", "2*k - 1"])
def test_a_parameter_that_is_handed_down_several_levels_can_be_set(tmp_path, handed_down):
    fmu = export_text(
        tmp_path,
        "model M model Layer parameter Real k = 7; Real y = k; end Layer;"
        " model Wall parameter Real k = 8; Layer layer(final k=k); end Wall;"
        " model Room parameter Real k = 9; Wall wall(k=k); end Room;"
        f" parameter Real k = 5; Room room(k={handed_down}), rooms[2](each k=k);"
        " output Real y = room.wall.layer.y + rooms[2].wall.layer.y; end M;",
    )
    assert simulate_fmu(fmu, stop_time=1, start_values={"k": 1})["y"][-1] == 2


def test_a_parameter_without_a_value_is_taken_only_where_it_is_set(tmp_path):
    (tmp_path / "M.mo").write_text("model M parameter Real G, A; output Real y = G*A; end M;")
    model = user_model(tmp_path / "M.mo", None)
    with pytest.raises(InputError, match="the parameter A has no value"):
        export(Request(model, "M", "builtin", parameters={"G": 2}))
    values = {"G": 2, "A": 5}
    fmu = export(Request(model, "M", parameters=values)).path
    assert simulate_fmu(fmu, stop_time=1, start_values=values)["y"][-1] == 10


@pytest.mark.parametrize(
    "body",
    [
        "model R outer parameter Real k; Real q = 2*k; end R; inner parameter Real k = 3; R r;"
        " output Real y = r.q;",
        "model R parameter Real k = 1; end R; R r[2](k=3); output Real y = r[1].k + r[2].k;",
        "parameter Real unused; output Real y = max(1, 6, time);",
        f"{PORT} C a, b[2]; output Real y = a.p.v + b[1].p.v + b[2].p.v;"
        " equation connect(a.p, b.p);",
    ],
    ids=["outer parameter", "no each", "no value and three arguments", "one port to many"],
)
def test_what_has_only_one_meaning_is_exported(tmp_path, body):
    fmu = export_text(tmp_path, f"model M {body} end M;")
    assert simulate_fmu(fmu, stop_time=1)["y"][-1] == pytest.approx(6)


def test_a_class_is_found_in_a_file_of_another_name(tmp_path):
    folder = tmp_path / "House"
    folder.mkdir()
    (folder / "package.mo").write_text("package House end House;")
    (folder / "roof_2.mo").write_text("within House; model Roof Real G = 3; end Roof;")
    (folder / "M.mo").write_text("within House; model M Roof r; output Real y = r.G; end M;")
    fmu = export(Request(user_model(folder, "House.M"), "M", "builtin")).path
    assert simulate_fmu(fmu, stop_time=1)["y"][-1] == 3
