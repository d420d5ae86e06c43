"""The elastic spectra of the building codes: NTC 2018 and Eurocode 8."""
