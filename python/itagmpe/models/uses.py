"""What each model and preset is for, in a line. The models' pages hold the evidence."""

# In the order in which a newcomer should consider them.
MODEL_USES = {
    "BindiEtAl2011Horizontal": "ITA10: of these, the first choice for Italy",
    "BindiEtAl2011Vertical": "ITA10's vertical motion; it has no independent check",
    "StationTermsGMPE": "Motion and hazard at a recording station, from its own term",
    "BindiEtAl2010": "ITA08, ITA10's forerunner: a second branch for Italy",
    "WeakMotionRVT": "A region with few strong records: a preset, or your calibration",
    "FittedGMPE": "Your own regression, from itagmpe fit",
    "SabettaPugliese1996Native": "SP96 as published: to repeat older Italian studies",
    "AmbraseysEtAl1996Native": "AMB96 as published: to repeat older European studies",
    "ZonnoMontaldo2002": "Umbria-Marche, from recordings; its PGV is too low",
    "BindiEtAl2004": "Umbria-Marche peaks; its sigma is too small for hazard",
    "BindiEtAl2004RVT": "Umbria-Marche spectra, from source, path and site parameters",
    "BenitoEtAl1992Friuli": "Spectra of the 1976 Friuli sequence, from the PSA table",
    "BenitoEtAl1992FriuliPSV": "The same, from the PSV table",
    "BenitoEtAl1992Irpinia": "Spectra of the 1980 Irpinia sequence",
}

PRESET_USES = {
    "StationTermsGMPE": {
        "Italy": "ITA10 with our terms for the Italian stations of the ITA18 data set",
    },
    "WeakMotionRVT": {
        "CentralApennines": "Our fit to recordings from 41.5 to 44.3° N, up to 3 s",
        "SouthernApennines": "Our fit to recordings from 38.3 to 41.5° N, up to 3 s",
        "EasternAlps": "Our fit to recordings north of 45.5° N, up to 3 s",
        "MPS04REG1": "Our fit to the 2004 national map's PGA, for the western Alps",
        "MPS04REG2": "The same, for the eastern Alps",
        "MPS04REG3": "The same, for the Apennines",
        "BindiEtAl2004": "Umbria-Marche, with the parameters of Bindi et al. 2004",
        "Raoof1999": "The western United States: a reference, not for Italy",
    },
}
