"""Packs probe.c as an FMU with sources and no binary."""

import zipfile
from pathlib import Path

import tomli_w

# In the order of probe.c's value references: name, type, causality, start.
VARIABLES = [
    ("x", "Real", "output", None),
    ("der(x)", "Real", "local", None),
    ("u", "Real", "input", 0),
    ("echo", "Real", "output", None),
    ("fault_time", "Real", "parameter", 0),
    ("count", "Integer", "input", 0),
    ("next", "Integer", "output", None),
    ("wraps", "Integer", "output", None),
    ("seconds", "Integer", "output", None),
    ("letters", "Integer", "output", None),
    ("flag", "Boolean", "input", "false"),
    ("negated", "Boolean", "output", None),
    ("mode", "Enumeration", "input", 1),
    ("mode_out", "Enumeration", "output", None),
    ("fault", "String", "parameter", ""),
    ("kelvin", "Real", "output", None),
    ("byte", "Integer", "output", None),
]
ITEMS = '<Item name="off" value="1"/><Item name="on" value="2"/>'
INTERFACES = """<ModelExchange modelIdentifier="Probe">{0}</ModelExchange>
<CoSimulation modelIdentifier="Probe" canHandleVariableCommunicationStepSize="true">{0}
</CoSimulation>"""
CATEGORIES = """<LogCategories><Category name="logEvents"/><Category name="logStatusWarning"/>
<Category name="logStatusError"/></LogCategories>"""


def _details(kind, start):
    declared = ' declaredType="Mode"' if kind == "Enumeration" else ""
    return declared + ("" if start is None else f' start="{start}"')


def _causality(kind, causality):
    variability = "continuous" if kind == "Real" else "discrete"
    variability = "fixed" if causality == "parameter" else variability
    return f'causality="{causality}" variability="{variability}"'


def _fmi2():
    derivatives = {"der(x)": ' derivative="1"'}
    variables = "".join(
        f'<ScalarVariable name="{name}" valueReference="{reference}" {_causality(kind, causality)}>'
        f"<{kind}{_details(kind, start)}{derivatives.get(name, '')}/></ScalarVariable>"
        for reference, (name, kind, causality, start) in enumerate(VARIABLES)
    )
    outputs = "".join(
        f'<Unknown index="{index}" dependencies="{3 if name == "echo" else ""}"/>'
        for index, (name, _, causality, _) in enumerate(VARIABLES, 1)
        if causality == "output"
    )
    return f"""<fmiModelDescription fmiVersion="2.0" modelName="Probe" guid="probe"
      numberOfEventIndicators="1">
    {INTERFACES.format('<SourceFiles><File name="all.c"/></SourceFiles>')}
    <TypeDefinitions>
      <SimpleType name="Mode"><Enumeration>{ITEMS}</Enumeration></SimpleType>
    </TypeDefinitions>
    {CATEGORIES}
    <ModelVariables>{variables}
      <ScalarVariable name="gain" valueReference="21" causality="parameter" variability="tunable">
        <Real start="1"/></ScalarVariable>
      <ScalarVariable name="delayed" valueReference="22"><Real/></ScalarVariable>
      <ScalarVariable name="data_file" valueReference="23" causality="parameter"
        variability="fixed"><String start=""/></ScalarVariable>
    </ModelVariables>
    <ModelStructure>
      <Outputs>{outputs}</Outputs><Derivatives><Unknown index="2"/></Derivatives>
    </ModelStructure></fmiModelDescription>"""


def _fmi3():
    tags = {"Real": "Float64", "Integer": "Int32"}
    variables = "".join(
        f'<{tags.get(kind, kind)} name="{name}" valueReference="{reference}" '
        + _causality(kind, causality)
        + ('><Start value=""/></String>' if kind == "String" else f"{_details(kind, start)}/>")
        for reference, (name, kind, causality, start) in enumerate(VARIABLES)
    )
    sized = '<Dimension valueReference="17"/></Float64>'
    return f"""<fmiModelDescription fmiVersion="3.0" modelName="Probe" instantiationToken="probe">
    {INTERFACES.format("")}
    <TypeDefinitions><EnumerationType name="Mode">{ITEMS}</EnumerationType></TypeDefinitions>
    {CATEGORIES}
    <ModelVariables>{variables}
      <UInt64 name="size" valueReference="17" causality="structuralParameter"
        variability="fixed" start="2"/>
      <Float64 name="vector" valueReference="18" causality="input" start="5 6">{sized}
      <Float64 name="doubled" valueReference="19" causality="output">{sized}
      <Float64 name="indicator" valueReference="20"><Alias name="margin"/></Float64>
      <Float64 name="gain" valueReference="21" causality="parameter" variability="tunable"
        start="1"/>
      <Float64 name="delayed" valueReference="22"/>
      <String name="data_file" valueReference="23" causality="parameter" variability="fixed">
        <Start value=""/></String>
    </ModelVariables>
    <ModelStructure>
      <ContinuousStateDerivative valueReference="1"/><EventIndicator valueReference="20"/>
    </ModelStructure></fmiModelDescription>"""


def members(version=2):
    """Returns the FMU's files, by their paths in the archive."""
    files = {
        "modelDescription.xml": _fmi2() if version == 2 else _fmi3(),
        "resources/byte.txt": "a",
        "sources/all.c": f"#define FMI {version}\n"
        + Path(__file__).with_name("probe.c").read_text(),
    }
    if version == 3:
        files["sources/buildDescription.xml"] = """<fmiBuildDescription fmiVersion="3.0">
        <BuildConfiguration modelIdentifier="Probe"><SourceFileSet><SourceFile name="all.c"/>
        </SourceFileSet></BuildConfiguration></fmiBuildDescription>"""
    return files


def pack(path, files):
    """Writes these files as an archive, and returns its path."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return path


def experiment(folder, components, version=2, **run):
    """A plain co-simulation. A component that names no source is a probe."""
    if not (folder / "Probe.fmu").exists():
        pack(folder / "Probe.fmu", members(version))
    sources = {"fmu", "table", "controller", "modelica"}
    tables = {
        n: t if sources & set(t) else {"fmu": "Probe.fmu", **t} for n, t in components.items()
    }
    document = {"run": {"duration": "3s", "step": "0.25s", **run}, "components": tables}
    (folder / "plain.toml").write_text(tomli_w.dumps(document))
    return folder / "plain.toml"
