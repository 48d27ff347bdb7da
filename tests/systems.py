"""Writes small SSP packages around the probe FMU, whose output `echo` is its input `u`."""

import re

import probe

NAMESPACES = " ".join(
    f'xmlns{prefix}="http://ssp-standard.org/SSP1/SystemStructure{name}"'
    for prefix, name in [("", "Description"), (":ssc", "Common"), (":ssv", "ParameterValues")]
)
UNITS = """<Units>
  <ssc:Unit name="K"><ssc:BaseUnit K="1"/></ssc:Unit>
  <ssc:Unit name="degC"><ssc:BaseUnit K="1" offset="273.15"/></ssc:Unit>
  <ssc:Unit name="degF"><ssc:BaseUnit K="1"/></ssc:Unit>
  <ssc:Unit name="m"><ssc:BaseUnit m="1"/></ssc:Unit>
  <ssc:Unit name="league"><ssc:BaseUnit m="1" factor="4828"/></ssc:Unit>
</Units>"""
STEP = """<Annotations><ssc:Annotation type="com.opensimulationplatform">
  <Algorithm><FixedStepAlgorithm baseStepSize="0.25"/></Algorithm>
</ssc:Annotation></Annotations>"""
EXPERIMENT = f'<DefaultExperiment stopTime="1">{STEP}</DefaultExperiment>'
_PROBE_KINDS = {
    "input": ("u", "count", "flag", "vector"),
    "output": ("echo", "kelvin", "next", "negated", "doubled", "mode_out"),
    "parameter": ("fault_time", "gain"),
    "local": ("der(x)",),
}


def connector(name, kind, unit=None):
    typed = f'<ssc:Real unit="{unit}"/>' if unit else ""
    return f'<Connector name="{name}" kind="{kind}">{typed}</Connector>'


def component(name, *bindings, units=None, source="resources/Probe.fmu", attributes="", more=""):
    connectors = "".join(
        connector(variable, kind, (units or {}).get(variable))
        for kind, variables in _PROBE_KINDS.items()
        for variable in variables
    )
    return f"""<Component name="{name}" source="{source}" {attributes}>
      <Connectors>{connectors}</Connectors>
      <ParameterBindings>{"".join(bindings)}</ParameterBindings>{more}</Component>"""


def system(*parts, name="top", more=""):
    """A system of connectors, bindings, elements and connections, given in any order."""

    def those(*tags):
        return "".join(part for part in parts if re.match(r"<(\w+)", part)[1] in tags)

    return f"""<System name="{name}"><Connectors>{those("Connector")}</Connectors>
      <ParameterBindings>{those("ParameterBinding")}</ParameterBindings>
      <Elements>{those("Component", "System", "SignalDictionaryReference")}</Elements>
      <Connections>{those("Connection")}</Connections>{more}</System>"""


def connection(start, end, transformation="", attributes=""):
    """Each end is `element.connector`, or a connector of the system itself."""
    for side, name in (("start", start), ("end", end)):
        element, _, port = name.rpartition(".")
        attributes += f' {side}Connector="{port}"'
        attributes += f' {side}Element="{element}"' if element else ""
    return f"<Connection {attributes}>{transformation}</Connection>"


def linear(factor, offset):
    return f'<ssc:LinearTransformation factor="{factor}" offset="{offset}"/>'


def lookup(kind, entries):
    lines = "".join(f'<ssc:MapEntry source="{a}" target="{b}"/>' for a, b in entries.items())
    return f"<ssc:{kind}MappingTransformation>{lines}</ssc:{kind}MappingTransformation>"


def parameter_set(values):
    """A value is a number, or the text of an element, such as `Integer value="1"`."""
    typed = {n: v if isinstance(v, str) else f'Real value="{v}"' for n, v in values.items()}
    lines = "".join(
        f'<ssv:Parameter name="{n}"><ssv:{v}/></ssv:Parameter>' for n, v in typed.items()
    )
    return f"""<ssv:ParameterSet {NAMESPACES} version="1.0" name="set">
      <ssv:Parameters>{lines}</ssv:Parameters></ssv:ParameterSet>"""


def mapping(*entries):
    """Each entry is a source, a target, a transformation and further attributes."""
    lines = "".join(
        f'<MappingEntry source="{source}" target="{target}" {attributes}>{inner}</MappingEntry>'
        for source, target, inner, attributes in entries
    )
    return f'<ParameterMapping {NAMESPACES} version="1.0">{lines}</ParameterMapping>'


def binding(values, mapped=None, prefix=""):
    holder = f"<ParameterMapping>{mapped}</ParameterMapping>" if mapped else ""
    return f"""<ParameterBinding prefix="{prefix}">
      <ParameterValues>{parameter_set(values)}</ParameterValues>{holder}</ParameterBinding>"""


def description(root, experiment=EXPERIMENT):
    return f"""<SystemStructureDescription {NAMESPACES} version="1.0" name="test">
      {root}{UNITS}{experiment}</SystemStructureDescription>"""


def probe_fmu(folder, version=2, units=None, files=None):
    """The bytes of a probe. In FMI 2, `units` gives attributes to its real variables."""
    members = probe.members(version) | (files or {})
    for name, attributes in (units or {}).items():
        members["modelDescription.xml"] = re.sub(
            f'(name="{name}"[^>]*><Real)', rf"\1 {attributes}", members["modelDescription.xml"]
        )
    return probe.pack(folder / "Probe.fmu", members).read_bytes()


def package(folder, *parts, experiment=EXPERIMENT, files=None, more="", **fmu):
    """Packs a system of these parts as system.ssp, and returns its path."""
    members = {
        "SystemStructure.ssd": description(system(*parts, more=more), experiment),
        "resources/Probe.fmu": probe_fmu(folder, **fmu),
    }
    (folder / "Probe.fmu").unlink()
    return probe.pack(folder / "system.ssp", members | (files or {}))
