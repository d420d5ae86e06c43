"""The models as hazardlib GMPE classes. Importing this registers them by name."""

from itagmpe.engine import fast_hazard
from itagmpe.engine.gmpe import ItalianGMPE
from itagmpe.engine.station_gmpe import WithStationTerms

__all__ = [
    "AmbraseysEtAl1996Native",
    "BenitoEtAl1992Friuli",
    "BenitoEtAl1992FriuliPSV",
    "BenitoEtAl1992Irpinia",
    "BindiEtAl2004",
    "BindiEtAl2004RVT",
    "BindiEtAl2010",
    "BindiEtAl2011Horizontal",
    "BindiEtAl2011Vertical",
    "FittedGMPE",
    "SabettaPugliese1996Native",
    "StationTermsGMPE",
    "WeakMotionRVT",
    "ZonnoMontaldo2002",
]


class ZonnoMontaldo2002(ItalianGMPE):
    MODEL = "ZonnoMontaldo2002"


class BindiEtAl2004(ItalianGMPE):
    MODEL = "BindiEtAl2004"


class BindiEtAl2011Horizontal(ItalianGMPE):
    MODEL = "BindiEtAl2011Horizontal"


class BindiEtAl2011Vertical(ItalianGMPE):
    MODEL = "BindiEtAl2011Vertical"


class BenitoEtAl1992Friuli(ItalianGMPE):
    MODEL = "BenitoEtAl1992Friuli"


class BenitoEtAl1992FriuliPSV(ItalianGMPE):
    MODEL = "BenitoEtAl1992FriuliPSV"


class BenitoEtAl1992Irpinia(ItalianGMPE):
    MODEL = "BenitoEtAl1992Irpinia"


class SabettaPugliese1996Native(ItalianGMPE):
    MODEL = "SabettaPugliese1996Native"


class AmbraseysEtAl1996Native(ItalianGMPE):
    MODEL = "AmbraseysEtAl1996Native"


class BindiEtAl2010(ItalianGMPE):
    MODEL = "BindiEtAl2010"


class WeakMotionRVT(ItalianGMPE):
    MODEL = "WeakMotionRVT"


class BindiEtAl2004RVT(ItalianGMPE):
    MODEL = "BindiEtAl2004RVT"


class FittedGMPE(ItalianGMPE):
    MODEL = "FittedGMPE"


class StationTermsGMPE(WithStationTerms):
    MODEL = "StationTermsGMPE"


fast_hazard.install_if_asked()
