"""A small hazard model with two regions and a source-model tree, and the stock engine's exports."""

from pathlib import Path
from xml.sax.saxutils import escape

import pandas as pd
from openquake.calculators.export import export

ACTIVE, STABLE = "Active Shallow Crust", "Stable Continental Crust"
SITE = (12.9, 43.1)
_NRML = '<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">{}</nrml>'


def point(name, lon, lat, rates, first=5.0):
    return f"""<pointSource id="{name}" name="{name}">
<pointGeometry><gml:Point><gml:pos>{lon} {lat}</gml:pos></gml:Point>
<upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth></pointGeometry>
<magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
<incrementalMFD minMag="{first}" binWidth="0.7"><occurRates>{rates}</occurRates></incrementalMFD>
<nodalPlaneDist><nodalPlane strike="140" dip="45" rake="-90" probability="1"/></nodalPlaneDist>
<hypoDepthDist><hypoDepth depth="8" probability="1"/></hypoDepthDist></pointSource>"""


def source_model(groups, attributes=""):
    text = "".join(
        f'<sourceGroup tectonicRegion="{region}" {attributes}>{sources}</sourceGroup>'
        for region, sources in groups.items()
    )
    return _NRML.format(f'<sourceModel name="test" investigation_time="1">{text}</sourceModel>')


def tree(*branch_sets):
    """Each is its attributes, and its models with their weights or the weights' XML."""
    text = ""
    for number, (attributes, branches) in enumerate(branch_sets):
        text += f'<logicTreeBranchSet branchSetID="s{number}" {attributes}>'
        for place, (model, weight) in enumerate(branches.items()):
            text += (
                f'<logicTreeBranch branchID="b{number}{place}"><uncertaintyModel>{escape(model)}'
                f"</uncertaintyModel><uncertaintyWeight>{weight}</uncertaintyWeight>"
                "</logicTreeBranch>"
            )
        text += "</logicTreeBranchSet>"
    return _NRML.format(f'<logicTree logicTreeID="t">{text}</logicTree>')


def models_tree(by_region):
    kind = 'uncertaintyType="gmpeModel" applyToTectonicRegionType="{}"'
    return tree(*((kind.format(region), models) for region, models in by_region.items()))


MODELS = {
    ACTIVE: {"BindiEtAl2011Horizontal": 0.5, "BindiEtAl2010": 0.3, "AkkarEtAlRjb2014": 0.2},
    STABLE: {"BindiEtAl2011Horizontal": 0.6, "ToroEtAl2002SHARE": 0.4},
}


def write_two_regions(folder):
    """Returns the two trees. The source models lie in a folder of their own."""
    (folder / "models").mkdir(parents=True)
    for name, rates in (("low", "0.02 0.004 0.0008 0.0001"), ("high", "0.05 0.01 0.003 0.0009")):
        active = point("near", 12.9, 43.0, rates) + point("far", 13.9, 42.4, rates)
        text = source_model({ACTIVE: active, STABLE: point("old", 13.1, 43.2, "0.01 0.001")})
        (folder / "models" / f"{name}.xml").write_text(text)
    sources = {"models/low.xml": 0.7, "models/high.xml": 0.3}
    (folder / "sources.xml").write_text(tree(('uncertaintyType="sourceModel"', sources)))
    (folder / "gmpes.xml").write_text(models_tree(MODELS))
    return folder / "sources.xml", folder / "gmpes.xml"


def exported(store, key, folder):
    """The engine's CSV files, by their names up to the calculation's number."""
    store.export_dir = str(folder)
    return {
        Path(name).stem.rpartition("_")[0]: pd.read_csv(name, comment="#")
        for name in export((key, "csv"), store)
    }
