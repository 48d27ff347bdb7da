import re
import runpy

from support import ROOT


def test_the_reference_of_keys_is_up_to_date():
    expected = runpy.run_path(ROOT / "docs/generate.py")["reference"]()
    assert (ROOT / "docs/keys.md").read_text() == expected, "run `make docs`"


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", ROOT / "fmus/README.md", *ROOT.glob("docs/*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
