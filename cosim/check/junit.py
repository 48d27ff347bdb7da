"""The verdicts as JUnit XML, which CI services show."""

import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree as xml

from cosim import files
from cosim.check.command import Checked

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_junit(path: Path, checks: Sequence[Checked]) -> None:
    """Writes a test suite for each checked file, with a test case for each verdict."""
    root = xml.Element("testsuites", name="cosim check")
    for checked in checks:
        cases = [("input", "error", checked.refusal)]
        cases += [(verdict.name, "failure", verdict.failure) for verdict in checked.verdicts]
        counts = {
            f"{tag}s": str(sum(bool(text) for _, kind, text in cases if kind == tag))
            for tag in ("error", "failure")
        }
        name = str(checked.path)
        suite = xml.SubElement(
            root,
            "testsuite",
            counts,
            name=name,
            tests=str(len(cases)),
            time=f"{checked.seconds:.2f}",
        )
        for case, tag, text in cases:
            element = xml.SubElement(suite, "testcase", classname=name, name=case)
            if text:
                xml.SubElement(element, tag, message=text.partition("\n")[0]).text = text
    xml.indent(root)
    files.write_text(
        path, _NOT_XML.sub("?", xml.tostring(root, "unicode", xml_declaration=True)) + "\n"
    )
